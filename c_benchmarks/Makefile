# Real programs as bitcode, and the benchmarks that run on them. README.md lists the targets.
BIN ?= ../.venv/bin
RESULTS ?= ../build/benchmarks
CORPUS := $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/fsptr/corpus

ALL := $(sort $(basename $(notdir $(wildcard programs/*.sh))))
QUICK := bzip2 dc ed tree lua
PACKAGES := clang-19 llvm-19 lld-19 libncurses-dev bison flex m4 tcl groff-base bsdextrautils autoconf automake \
	debootstrap pkg-config libfreetype-dev libjbig2dec0-dev libjpeg-dev libopenjp2-7-dev libpng-dev libtiff-dev \
	liblcms2-dev zlib1g-dev cmake libevent-dev

# PROGRAMS, given on the command line, replaces a target's own choice of programs.
bitcode = $(patsubst %,$(CORPUS)/%.ssa.bc,$(or $(PROGRAMS),$1))

.PHONY: corpus tools bench bench-full diagrams versus-svf precision growth queries threads planted fsptr $(ALL)
.NOTPARALLEL:

corpus: $(call bitcode,$(ALL))
	@echo $(CORPUS)

$(ALL): %: $(CORPUS)/%.ssa.bc

# Order-only, so that a fresh checkout rebuilds nothing.
$(CORPUS)/%.ssa.bc: | programs/%.sh
	@./build-program $*

tools:
	apt-get update -qq
	apt-get install -y -qq --no-install-recommends $(PACKAGES)

fsptr:
	@$(MAKE) --silent -C .. build

bench: $(call bitcode,$(QUICK)) | fsptr
	$(BIN)/fsptr compare $^ --output $(RESULTS)/$@ --timeout 20 $(FLAGS)

bench-full: $(call bitcode,$(ALL)) | fsptr
	$(BIN)/fsptr compare $^ --output $(RESULTS)/$@ $(FLAGS)

diagrams: $(call bitcode,$(QUICK)) | fsptr
	@$(BIN)/python diagrams.py $^ --output $(RESULTS)/$@ $(FLAGS)

versus-svf: $(call bitcode,lua sendmail sqlite nethack vim) | fsptr
	@$(BIN)/python versus_svf.py $^ --output $(RESULTS)/$@.json $(FLAGS)

precision: $(call bitcode,$(ALL)) | fsptr
	@$(BIN)/python precision.py $^ $(FLAGS)

queries: $(CORPUS)/vim.ssa.bc | fsptr
	@$(BIN)/python queries.py $(CORPUS)/vim.bc --output $(RESULTS)/$@.json $(FLAGS)

threads: $(call bitcode,sqlite nethack vim ghostscript) | fsptr
	@$(BIN)/python threads.py $^ --output $(RESULTS)/$@.json $(FLAGS)

growth: | fsptr
	@$(BIN)/python growth.py --output $(RESULTS)/$@.json $(FLAGS)

planted: $(call bitcode,$(ALL)) | fsptr
	@$(BIN)/python planted/compare.py $(RESULTS)/$@
	@$(BIN)/python planted/unchanged.py $(^:.ssa.bc=.bc)
