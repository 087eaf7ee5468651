" Highlighting for fracpipe scripts. Of two matches at one place, the later wins.
if exists('b:current_syntax')
  finish
endif

syntax cluster fracpipeCode contains=fracpipeOperator,fracpipeCall,fracpipeKeyword,fracpipeBoolean,
      \fracpipeArgument,fracpipeField,fracpipeNumber,fracpipeDate,fracpipeText

syntax match fracpipeOperator /\v\|\>|\.\.|[-+*\/^]|[=!<>]\=|[<>]/
syntax match fracpipeCall /\v<\K\k*\ze\s*\(/
syntax match fracpipeCall /\v%(\|\>\s*)@20<=<\K\k*/
syntax match fracpipeStatement /\v^\s*\zs(seed|import|accept|param|fn|expect|report)>%(\s*[=:])@!/
syntax match fracpipeKeyword /\v<(and|or|not|if|then|else|for|in|simulate|where|within)>/
syntax match fracpipeKeyword /\v<fn\ze\s*\(/
syntax match fracpipeBoolean /\v<(true|false)>/
syntax match fracpipeArgument /\v<\K\k*\ze\s*:/
syntax match fracpipeField /\v\.\K\k*/
syntax match fracpipeNumber /\v%(<\d[0-9_]*%(\.\d[0-9_]*)?|\.\d[0-9_]*)%([eE][-+]?\d+)?>/
syntax match fracpipeDate /\v\@%(\w|-\d)+/
syntax match fracpipeComment /#.*/ contains=@Spell

syntax region fracpipeText start=/"/ skip=/\\./ end=/"/ end=/$/ contains=fracpipeInsert,@Spell
syntax region fracpipeText start=/"""/ skip=/\\./ end=/"""/ contains=fracpipeInsert,@Spell
syntax region fracpipeInsert matchgroup=fracpipeBraces start=/\\\@1<!{{{\@!/ end=/}}/
      \ contained contains=@fracpipeCode
syntax sync fromstart

highlight default link fracpipeArgument Identifier
highlight default link fracpipeBoolean Boolean
highlight default link fracpipeBraces Special
highlight default link fracpipeCall Function
highlight default link fracpipeComment Comment
highlight default link fracpipeDate Constant
highlight default link fracpipeKeyword Keyword
highlight default link fracpipeNumber Number
highlight default link fracpipeOperator Operator
highlight default link fracpipeStatement Statement
highlight default link fracpipeText String

let b:current_syntax = 'fracpipe'
