unpack tmux
CC=bitcode-cc ./configure
make
executable=tmux
