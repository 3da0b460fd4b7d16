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
	@cat tests/papers/preface.md $(SUMMARIES) $(SUMMARIES:.summary=.md) > $(REPORT)/report.md
	@awk -F'|' '{ agree += $$(NF - 6); unstable += $$(NF - 5); notes += $$(NF - 4) + $$(NF - 3); \
	              figures += $$(NF - 2); failed += $$(NF - 1) } \
	    END { print agree " values agree, " unstable " are unstable as expected, " notes " have a note, " \
	          figures " figures, " failed " failed: see $(REPORT)/report.md"; exit failed > 0 }' $(SUMMARIES)

reproduce-tables: $(SUMMARIES)

# Failures count at the end, so that there is always a report. A table that is cut short keeps the
# summary that it is given here.
$(REPORT)/%.summary: tests/papers/%.table
	@mkdir -p $(@D)
	@echo "| $* | did not finish | 0 | 0 | 0 | 0 | 0 | 1 |" > $@; : > $(@:.summary=.md)
	@$(REPRODUCE) all $< $(REPORT) > $(@:.summary=.log) 2>&1 && echo "$<: done" || \
	    grep FAILED $(@:.summary=.log) || cat $(@:.summary=.log)

table: export TABLE_FILE = $(FILE)
table: export TABLE_CASE = $(CASE)
table: tools $(REPRODUCE)
	@$(REPRODUCE) $(ROWS) "$$TABLE_FILE" $(BUILD)/table "$$TABLE_CASE"

$(REPRODUCE): $(addprefix $(PAPERS)/,reproduce.o report.o runner.o table.o) $(BUILD)/libgen.a
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ -lcjson -lm

$(filter $(PAPERS)/%,$(SUITES)): $(PAPERS)/quick.o $(PAPERS)/table.o | $(REPRODUCE)

-include $(wildcard $(PAPERS)/*.d)
