autocmd BufNewFile,BufRead *.pipe set filetype=fracpipe
