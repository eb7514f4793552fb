# An example of dsge under make: estimate a model, then make a report, a figure and a table for a paper.
# A results file appears whole or not at all, so an interrupted run never looks finished.
DSGE ?= dsge
MODEL ?= new_keynesian
OUT ?= output
# Options of the estimation, such as --draws 5000.
FLAGS ?=

.DELETE_ON_ERROR:
.PHONY: all clean

all: $(OUT)/$(MODEL).html $(OUT)/$(MODEL)_irf.pdf $(OUT)/$(MODEL)_estimates.tex

$(OUT)/$(MODEL).h5: $(MODEL).mod $(wildcard data/*.csv)
	mkdir -p $(OUT)
	$(DSGE) run $< -o $@ $(FLAGS)

$(OUT)/%.html: $(OUT)/%.h5
	$(DSGE) report $< -o $@

$(OUT)/%_irf.pdf: $(OUT)/%.h5
	$(DSGE) plot $< irf -o $@

# --strict fails if the chains have not converged, so no such table reaches the paper.
$(OUT)/%_estimates.tex: $(OUT)/%.h5
	$(DSGE) summary $< --strict --format latex > $@

clean:
	rm -f $(addprefix $(OUT)/$(MODEL),.h5 .html _irf.pdf _estimates.tex)
