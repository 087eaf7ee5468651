if exists('b:did_ftplugin')
  finish
endif
let b:did_ftplugin = 1

setlocal autoindent expandtab shiftwidth=2 softtabstop=2
setlocal comments=:# commentstring=#\ %s

" :make checks the script and lists its mistakes, with no language server.
let &l:makeprg = 'fracpipe check %:S'
let &l:errorformat = '%Eerror: %m,%Wwarning: %m,%Z%*[ ]--> %f:%l:%v,%-G%.%#'

let b:undo_ftplugin = 'setlocal autoindent< expandtab< shiftwidth< softtabstop<'
      \ . ' comments< commentstring< makeprg< errorformat<'
