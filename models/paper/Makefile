# From the model file to a PDF: `make`. It needs pdflatex. OUT is where everything is written.
DSGE ?= dsge
OUT ?= build
MODEL = sticky_prices.mod
UTILITY = --utility 'exp(d)*((c^(1 - sigma) - 1)/(1 - sigma) - psi*n^2/2)' --discount beta --consumption c
PARTS = calibration.tex estimates.tex welfare.tex responses.pdf determinacy.pdf fit.pdf

$(OUT)/paper.pdf: paper.tex $(addprefix $(OUT)/,$(PARTS))
	cp paper.tex $(OUT)
	cd $(OUT) && pdflatex -interaction=batchmode paper && pdflatex -interaction=batchmode paper

$(OUT)/fit.h5: $(MODEL)
	mkdir -p $(OUT)
	$(DSGE) estimate $< $(SAMPLING) -o $@ > $(OUT)/fit.txt

$(OUT)/calibration.tex: $(MODEL)
	$(DSGE) table $< --only beta,psi,theta,phi_y -o $@

$(OUT)/estimates.tex: $(OUT)/fit.h5
	$(DSGE) table $< -o $@

$(OUT)/welfare.tex: $(OUT)/fit.h5
	$(DSGE) welfare $< $(UTILITY) --change phi_y=0 --draws 300 --digits 3 --tables $(OUT)

$(OUT)/responses.pdf: $(MODEL)
	$(DSGE) irf $< --sweep phi_pi=1.2,1.5,3 --impulses e_d --vars y,pi,r --units percent --units pi,r=annualised \
		--paper --plot $@ > /dev/null

$(OUT)/determinacy.pdf: $(MODEL)
	$(DSGE) check $< --sweep phi_pi=0.901:0.002:1.05 --sweep phi_y=0:0.05:3 --paper --size 11x7cm --plot $@ > /dev/null

$(OUT)/fit.pdf: $(OUT)/fit.h5
	$(DSGE) predictive $< --draws 300 --paper --plot $@ > $(OUT)/checks.txt

.DELETE_ON_ERROR:
