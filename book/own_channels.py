# %% [markdown]
# # Your own channels
#
# You have channels from a measurement, a ray tracer or another paper's code. What do these schemes
# achieve on them, and how do your own beams compare? From a shell, it takes two commands:
#
# ```bash
# fran import channels.csv --noise-dbm -104 --out network.npz
# fran solve network.npz --signaling igs --fronthaul 5 --out design.npz
# ```
#
# This chapter does the same from Python, with an awkward file. The settings have the same names
# in [the commands](reference/commands.md): `noise_dbm=` is `--noise-dbm`.
#
# ## Read a file
#
# {func}`fran.import_channels` reads `.npy`, `.npz`, MATLAB `.mat` and CSV files. If yours holds one
# array with the axes users, RRHs and antennas, it needs only the noise. Most files do not. Ours
# stands in for the output of a cell-free simulation: three RRHs of four antennas stacked on one
# axis, then twenty realisations, then six users, all divided by the noise amplitude.

# %%
import tempfile
from pathlib import Path
from textwrap import fill

import numpy as np
from scipy.io import loadmat, savemat

import fran

scratch = tempfile.TemporaryDirectory()
folder = Path(scratch.name)

drops = [fran.Scenario(users=6, rrhs=3).drop(seed) for seed in range(20)]
matrices = [drop.normalized_channels.reshape(6, 12).T for drop in drops]
H = np.stack(matrices, axis=1)
savemat(folder / "setup.mat", {"H": H, "gains": np.abs(H[:, 0]) ** 2})

# %% [markdown]
# The file holds two variables, and `fran` does not guess between them. The error lists what is
# there and what to pass next.


# %%
def attempt(name, **options):
    try:
        fran.import_channels(folder / name, **options)
    except fran.InputError as error:
        print(fill(str(error).replace(str(folder / name), name)))


attempt("setup.mat", normalized=True)

# %%
attempt("setup.mat", normalized=True, variable="H")

# %% [markdown]
# That went through, and the report shows that it is wrong: we do not have twenty RRHs. Three axes
# are read as users, RRHs and antennas unless you name them. So we name them, in the order in which
# they are stored. `rrh+antenna` is the merged axis, with the antenna running fastest, and
# `realization=7` picks one entry of the second.

# %%
layout = {
    "variable": "H",
    "axes": "rrh+antenna,realization=7,user",
    "antennas": 4,
    "normalized": True,
}
network = fran.import_channels(folder / "setup.mat", **layout)

assert np.array_equal(network.channels, drops[7].normalized_channels)

# %% [markdown]
# Always read that report. Wrong axes show in the sizes, and a wrong unit shows in the SNRs:
# channels that were normalised twice, or not at all, are off by a hundred dB or more.
# [File formats](reference/formats.md#channel-arrays) has the options for other common layouts.
#
# ### From a spreadsheet
#
# A CSV has one row for each coefficient, counted from 0 or from 1. It may come as a spreadsheet
# saved it. This one has a title, semicolons, decimal commas, its own column order and UTF-16.

# %%
table = """\
Hall B, second run

RRH;User;Antenna;Real;Imag
1;1;1;6,9E-07;1,6E-06
1;1;2;6,6E-07;-2,6E-06
1;2;1;1,8E-06;8,9E-07
1;2;2;-1,1E-06;4,2E-07
"""
(folder / "hall.csv").write_text(table, encoding="utf-16")
hall = fran.import_channels(folder / "hall.csv", noise_dbm=-104)

assert hall.channels[1, 0, 0] == 1.8e-6 + 8.9e-7j

# %% [markdown]
# A missing or repeated coefficient, or a NaN, stops the import, and the error says where.

# %%
(folder / "slip.csv").write_text(table.replace("1;2;2", "1;2;1"))
attempt("slip.csv", noise_dbm=-104)

# %% [markdown]
# ## Say who wants what
#
# Channels are only half of a network. The requests and the caches above were drawn as in
# [the system model](system_model.ipynb), and `seed=`, `caching=`, `cache_fraction=` and the other
# content settings of {class}`fran.Scenario` change how. Or give them yourself, as `requests=` and
# `cached=`.
#
# That also turns the model into some classical problems. With one subfile, and everything cached
# at every RRH, nothing crosses the fronthaul. What is left is max-min multigroup multicast under a
# power limit per RRH, or unicast if every user asks for a different file.

# %%
multicast = fran.import_channels(
    folder / "setup.mat",
    **layout,
    requests=[0, 0, 1, 1, 2, 2],
    subfiles=1,
    cache_fraction=1,
    quiet=True,
)
unstructured = fran.solve(multicast, signaling="pgs-complex", basis="full")
print(f"three groups of two users: {unstructured.objective:.1f} bps/Hz each")

assert not multicast.sent.any()

# %% [markdown]
# ## Solve, and look
#
# Back to the network with caches and a fronthaul. {func}`fran.solve` treats it like any drop, and
# the result draws itself. Imported channels have no positions, so the RRHs stand in a row above the
# users.

# %%
limits = {"power_dbm": 30, "fronthaul": 10}
result = fran.solve(network, signaling="igs", **limits)
print(f"{result.status}: a max-min rate of {result.objective:.1f} bps/Hz")

# %% mystnb={"image": {"alt": "Who serves whom, convergence, and each RRH's power and load"}}
result.plot()

# %% [markdown]
# A link's width is that RRH's share of the power that the user receives of its own file. The bars
# show each RRH's use of its power and its fronthaul: a limit binds where a bar touches the line.
#
# A design goes back to NumPy as `.npz`, or to MATLAB as `.mat`, with
# [the same arrays](reference/formats.md#designs) in both.

# %%
result.save(folder / "design.mat")

assert np.array_equal(loadmat(folder / "design.mat")["beams"], result.beams)

# %% [markdown]
# ## Mind the conjugate
#
# The paper's users receive $h^H x$. Much other code applies a stored channel as it is, as $h^T x$,
# and such a file needs `convention="hx"`. This is a mistake that no report can reveal.
# Conjugating every channel and every beam changes no rate, so the solver does as well on the wrong
# channels as on the right ones. But its beams are the conjugates of those that you need.

# %%
mirrored = fran.import_channels(
    folder / "setup.mat",
    **layout,
    convention="hx",
    quiet=True,
)
mistaken = fran.solve(mirrored, signaling="igs", **limits)
delivered = fran.score(network, mistaken.design, **limits).min_rate
print(f"promised {mistaken.objective:.1f} bps/Hz, delivered {delivered:.1f}")

assert np.isclose(mistaken.objective, result.objective, rtol=0.05)
assert delivered < mistaken.objective / 4

# %% [markdown]
# ## Score your own beams
#
# {func}`fran.score` judges any beams with the exact formulas that judge ours. They are an array in
# $\sqrt{\text{W}}$, with the axes requested files, subfiles, RRHs and antennas. The first axis
# follows `network.files`, in rising order, and **not the users**. If each user wants a different
# file and your rows are by user, say so with `fran.Design(beams, files=network.requests)`.
#
# Here is a first try: each RRH points matched beams at a file's users, gives each subfile half the
# power of the one decoded before it, and spends its whole watt.

# %%
h = network.channels
directions = h / np.linalg.norm(h, axis=2, keepdims=True)
matched = [directions[network.requests == f].sum(0) for f in network.files]
amplitudes = np.sqrt(0.5 ** np.arange(network.subfiles))
beams = np.einsum("l,fia->flia", amplitudes, matched)


def with_power(beams, watts):
    return beams * np.sqrt(watts / (np.abs(beams) ** 2).sum((0, 1, 3)))[:, None]


first_try = fran.score(network, fran.Design(with_power(beams, 1.0)), **limits)
print(*first_try.violations, sep="\n")

# %% [markdown]
# A signal with no quantisation noise takes infinitely many bits to send. So each RRH must give some
# of its power to that noise. With $n_t$ antennas, a share $2^{-C/n_t}$ of the budget, spread
# evenly, keeps the load (18) within $C$ whatever the beams are. And an RRH may only transmit the
# subfiles that it holds, which `network.held` marks.

# %%
share = 2 ** (-limits["fronthaul"] / network.antennas)
noise = np.full((network.rrhs, network.antennas), share / network.antennas)
held = beams * network.held[..., None]
mine = fran.Design(with_power(held, 1 - share), quantization_power=noise)
second_try = fran.score(network, mine, **limits)
print(f"matched {second_try.min_rate:.2f} bps/Hz, optimised {result.objective:.1f}")

assert second_try.feasible and second_try.min_rate < result.objective

# %% tags=["remove-cell"]
scratch.cleanup()

# %% [markdown]
# Now the design is feasible, though short of the optimised one. From a shell, the same check is
# `fran score network.npz my_beams.mat`.
#
# One network proves little. To put your method's curve beside ours, over many networks, hand it to
# [a sweep](own_sweeps.ipynb).
