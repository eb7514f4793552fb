# A forecasting round for each file in vintages/. The first is estimated, and each later one updates the one before.
# A new vintage adds its own round and leaves the others alone. A new scenario or judgement makes only pages again.
DSGE ?= dsge
OUT ?= output
# Options of the first estimation, such as --draws 20000.
FLAGS ?=
REPORTED = --vars yearly_growth,inflation,rate,gap --periods 12
RISKS = --risk 'mean(inflation[5:8]) > 3' --risk 'recession = any((growth < 0 and growth(-1) < 0)[1:8])'

ROUNDS := $(sort $(basename $(notdir $(wildcard vintages/*.csv))))
FIRST := $(firstword $(ROUNDS))
LATER := $(filter-out $(FIRST),$(ROUNDS))
SCENARIOS := $(wildcard scenarios/*.txt)

.DELETE_ON_ERROR:
.PHONY: all clean

all: $(LATER:%=$(OUT)/%.html)

$(OUT)/$(FIRST).h5: economy.mod vintages/$(FIRST).csv
	mkdir -p $(OUT)
	$(DSGE) estimate economy.mod --data vintages/$(FIRST).csv -o $@ $(FLAGS)

# The rules of round $1, which follows round $2. The page comes with a workbook of the same name.
define round
$(OUT)/$1.h5: $(OUT)/$2.h5 vintages/$1.csv
	$(DSGE) update $$< --data vintages/$1.csv -o $$@

$(OUT)/$1.html: $(OUT)/$1.h5 $(OUT)/$2.h5 $(SCENARIOS) $(wildcard judgement/$1.txt)
	$(DSGE) briefing $$< $(SCENARIOS) --previous $(OUT)/$2.h5 $(addprefix --judgement ,$(wildcard judgement/$1.txt)) \
		$(REPORTED) $(RISKS) --record 2012Q1 -o $$@
endef

previous := $(FIRST)
$(foreach each,$(LATER),$(eval $(call round,$(each),$(previous)))$(eval previous := $(each)))

clean:
	rm -f $(foreach kind,h5 html xlsx,$(ROUNDS:%=$(OUT)/%.$(kind)))
