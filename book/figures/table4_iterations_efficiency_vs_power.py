# %% [markdown]
# # Table IV: Iterations for efficiency against power
#
# How many iterations do the solves behind Fig. 4 take? For each curve, the first line is the
# paper's count and the next two are ours.

# %% tags=["remove-cell"]
from fran.paper.pages import show_iterations

# %% tags=["parameters", "hide-cell"] mystnb={"code_prompt_show": "Parameters"}
# Parameters. Any other setting of fran.Scenario or fran.Options can be added.
drops = None  # solve this many drops; with no drops and no setting, stored results are shown
power_dbm = None  # other values for the columns, as a list
out = None  # a folder for the PDF, the PNG and the CSV
workers = None  # processes; one per core if None
results = None  # show this results.csv.gz of `fran reproduce` in place of the published results

# %% tags=["remove-input"]
show_iterations(4, globals())

# %% [markdown]
# ## What to see
#
# Look along a line to see how the count moves with the budget, and down a column to compare the
# schemes.
#
# Compare the paper with the line *as printed*, and expect no more than the same order of size: a
# count depends on the starting point, the drops and the quantisation floor, and the paper gives
# none of them. The line *corrected* has a more patient stopping rule, so its count measures a
# longer climb.

# %% [markdown]
# ## Make it again
#
# The numbers behind it are in [its CSV](table4_iterations_efficiency_vs_power.csv). From the top of
# the repository, this writes the PDF, the PNG and the CSV into `results` from a fresh solve:
#
# ```bash
# papermill book/figures/table4_iterations_efficiency_vs_power.ipynb \
#     table4.ipynb -p out results -p drops 8
# ```
