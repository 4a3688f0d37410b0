"""Decode one session from an MNE Raw, and from Epochs.

The EEG is simulated, so this needs no data. For your own: raw = somabci.read_raw("run.edf").
"""

import mne
import numpy as np

import somabci

mne.set_log_level("warning")

# 40 cues, 8 s apart. After each, a 10 Hz rhythm weakens over the opposite side of the head.
rng = np.random.default_rng(0)
sfreq, channels = 128, ["C3", "C4", "Cz", "FC3", "FC4", "CP3", "CP4", "Pz"]
onsets, hands = 6 + 8 * np.arange(40), rng.permutation(["T1", "T2"] * 20)
times = np.arange(330 * sfreq) / sfreq
rhythm = 4 * np.sin(2 * np.pi * 10 * times + [[0], [1]])
for onset, hand in zip(onsets, hands, strict=True):
    rhythm[int(hand == "T1"), (times > onset) & (times < onset + 4)] *= 0.6
microvolts = rng.normal(0, 10, (len(channels), len(times)))
microvolts[:2] += rhythm
raw = mne.io.RawArray(microvolts * 1e-6, mne.create_info(channels, sfreq, "eeg"))
raw.set_annotations(mne.Annotations(onsets, 4, hands))

result = somabci.decode(raw, events={"left": "T1", "right": "T2"})
print(result)

# Epochs bring their classes along. Keep some signal around the window for the filters.
epochs = mne.Epochs(raw, tmin=-4, tmax=6, baseline=None)
mu = somabci.decode(epochs, bands={"mu": (8, 12)}, window=(0.5, 3.5), verbose=False)
print(f"\nFrom Epochs, at 8 to 12 Hz: {mu.accuracy:.1f} %")
