# Written by `bellcert export`. `make` checks Certificate.v, and builds the library first if it must.

COQC ?= $(if $(shell command -v coqc),coqc,$(if $(shell command -v rocq),rocq compile,$(MISSING)))
MISSING = $(error Rocq is not installed; on Debian: apt-get install coq libcoq-interval)
CHECK = $(COQC) -q -noglob -Q . Bellcert

LIBRARY = Capacity Sums Noiseless Process Potentials Arithmetic Intervals Polynomials Exact Roots Trees \
	Divergence Lookahead Graph Feedback Belief Window Channels Checker Data

.PHONY: theorems library clean
.DELETE_ON_ERROR:

theorems: library
	$(CHECK) Certificate.v > Certificate.log
	@awk -f assumptions.awk Certificate.v Certificate.log

library: $(LIBRARY:=.vo)

clean:
	rm -f Certificate.log $(foreach file,$(LIBRARY) Certificate,$(file).vo $(file).vok $(file).vos .$(file).aux)
	rm -f .lia.cache .nia.cache .nra.cache

%.vo: %.v
	$(CHECK) $<

Sums.vo: Capacity.vo
Noiseless.vo Process.vo Arithmetic.vo Polynomials.vo Trees.vo: Sums.vo
Potentials.vo Lookahead.vo Channels.vo: Process.vo
Intervals.vo Roots.vo: Arithmetic.vo
Exact.vo: Arithmetic.vo Polynomials.vo
Divergence.vo: Potentials.vo Arithmetic.vo Trees.vo
Graph.vo: Divergence.vo
Feedback.vo: Graph.vo Lookahead.vo
Belief.vo: Graph.vo
Window.vo: Divergence.vo Lookahead.vo
Checker.vo: Exact.vo Roots.vo Feedback.vo Belief.vo Window.vo Channels.vo
Data.vo: Intervals.vo Checker.vo
