# make reproduce and make table: see README.md in this folder.
PAPERS := $(BUILD)/tests/papers
REPRODUCE := $(PAPERS)/reproduce
REPORT := $(BUILD)/reproduce
TABLES := $(sort $(wildcard tests/papers/*/*.table))
SUMMARIES := $(TABLES:tests/papers/%.table=$(REPORT)/%.summary)
ROWS ?= quick

.PHONY: reproduce reproduce-tables table
reproduce: tools $(REPRODUCE)
	@rm -rf $(REPORT)
	@$(MAKE) -s -j$(JOBS) reproduce-tables
	@awk -f tests/papers/total.awk tests/papers/preface.md $(SUMMARIES) > $(REPORT)/report.md; status=$$?; \
	    cat $(SUMMARIES:.summary=.md) >> $(REPORT)/report.md && echo "See $(REPORT)/report.md" && exit $$status

reproduce-tables: $(SUMMARIES)

# Failures count at the end, so that there is always a report. A table that is cut short keeps the
# summary that it is given here.
$(REPORT)/%.summary: tests/papers/%.table
	@mkdir -p $(@D)
	@echo "| $* | did not finish | | | | | | | | | | | | 1 |" > $@; : > $(@:.summary=.md)
	@$(REPRODUCE) all $< $(REPORT) > $(@:.summary=.log) 2>&1 && echo "$<: done" || \
	    grep FAILED $(@:.summary=.log) || cat $(@:.summary=.log)

table: export TABLE_FILE = $(FILE)
table: export TABLE_CASE = $(CASE)
table: tools $(REPRODUCE)
	@$(REPRODUCE) $(ROWS) "$$TABLE_FILE" $(BUILD)/table "$$TABLE_CASE"

$(REPRODUCE): $(addprefix $(PAPERS)/,reproduce.o report.o runner.o judge.o table.o) $(BUILD)/libgen.a
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ -lcjson -lm

$(filter $(PAPERS)/%,$(SUITES)): $(addprefix $(PAPERS)/,quick.o judge.o table.o) | $(REPRODUCE)

-include $(wildcard $(PAPERS)/*.d)
