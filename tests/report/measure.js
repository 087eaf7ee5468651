// Appends what the browser made of a report, as JSON in an element of its own.
addEventListener("load", () => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const box = (element) => element.getBoundingClientRect();
  const figures = all("svg[role=img]");
  const sticksOut = (text) => {
    const [inner, outer] = [box(text), box(text.closest("svg[role=img]"))];
    // The top quarter of a label's box is air above its ink; a turned label has that on its left.
    const air = text.hasAttribute("transform") ? inner.width / 4 : 0;
    return inner.left + air < outer.left - 1 || inner.right > outer.right + 1 || inner.bottom > outer.bottom + 1;
  };
  const fetched = performance.getEntriesByType("resource").filter((entry) => !entry.name.startsWith("file:"));
  const faults = [
    ...all("[src], link, iframe, object, embed, image, use").map((element) => `outside: ${element.tagName}`),
    ...fetched.map((entry) => `fetched: ${entry.name}`),
    ...all("style").filter((style) => /url\(|@import/.test(style.textContent)).map(() => "outside: a style"),
    ...all("script").slice(1).map(() => "a script"),
    ...all("math")
      .filter((math) => !(math instanceof MathMLElement) || box(math).width < 2 || math.querySelector("merror"))
      .map(() => "formula not set"),
    ...figures.filter((svg) => box(svg).height < 50 || !svg.querySelector("path")).map(() => "figure not drawn"),
    ...all("svg text").filter(sticksOut).map((text) => `label cut off: ${text.textContent}`),
    ...(document.documentElement.scrollWidth > innerWidth ? ["wider than the window"] : []),
  ];
  const counts = { formulas: all("math").length, figures: figures.length, tables: all("table").length };
  document.body.appendChild(document.createElement("output")).textContent = JSON.stringify({ faults, ...counts });
});
