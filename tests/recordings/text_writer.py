"""Text recordings in the layouts of real files of each maker."""

import numpy as np

N = 3000
CUES = {400: "1", 900: "2", 1500: "1", 2400: "2"}
START = 1_700_000_000.0
OPENBCI = "%OpenBCI Raw EEG Data\n%Number of channels = 8\n%Sample Rate = 250 Hz\n"
UNICORN_SENSORS = "Accelerometer X,Accelerometer Y,Accelerometer Z,Gyroscope X,Gyroscope Y,"
UNICORN_SENSORS += "Gyroscope Z,Battery Level,Counter,Validation Indicator"
SIGNAL = np.random.default_rng(0).normal(0, 10, (8, N)).round(3)
INDEX = np.arange(N)
CODES = np.array([int(CUES.get(sample, 0)) for sample in INDEX])
ZEROS = np.zeros(N)


def text(top, columns, delimiter=",", lost=()):
    rows = zip(*(np.asarray(column).tolist() for column in columns), strict=True)
    kept = (row for sample, row in enumerate(rows) if sample not in lost)
    return top + "".join(delimiter.join(map(str, row)) + "\n" for row in kept)


def stamps(sfreq, packet=1):
    """All the samples of a packet are stamped when its last one arrives."""
    return (START + (INDEX // packet + 1) * packet / sfreq).round(3)


def time_of_day(seconds):
    return [f"{int(s // 3600 % 24):02}:{int(s // 60 % 60):02}:{s % 60:06.3f}" for s in seconds]


def muse(lost=(), sfreq=256.03):
    top = "timestamps,TP9,AF7,AF8,TP10,Right AUX,Marker0\n"
    return text(top, [stamps(sfreq), *SIGNAL[:5], CODES], lost=lost)


def openbci_4(lost=()):
    times = stamps(250, 120)
    clocks = [time_of_day(times), (1000 * times).round().astype(int)]
    return text(OPENBCI, [INDEX % 256, *SIGNAL, *[ZEROS] * 3, *clocks, CODES], ", ", lost)


def openbci_6(lost=()):
    names = ["Sample Index", *(f"EXG Channel {n}" for n in range(8)), "Accel Channel 0", "Other"]
    names += ["Other", "Timestamp", "Marker Channel", "Timestamp (Formatted)"]
    times = stamps(250, 120)
    clocks = [[f"{time / 1e9:.12f}E9" for time in times], 1.0 * CODES]
    clocks.append([f"2023-11-14 {time}" for time in time_of_day(times)])
    top = f"{OPENBCI}%Board = OpenBCI_GUI$BoardCytonSerial\n{', '.join(names)}\n"
    return text(top, [1.0 * (INDEX % 256), *SIGNAL, *[ZEROS] * 3, *clocks], ", ", lost)


def brainflow(lost=()):
    columns = [INDEX % 256, *SIGNAL, *[ZEROS] * 13, stamps(250, 12), CODES]
    return text("", [[f"{value:.6f}" for value in column] for column in columns], "\t", lost)


def unicorn(lost=(), invalid=()):
    top = ",".join([*(f"EEG {n}" for n in range(1, 9)), UNICORN_SENSORS, "Trigger\n"])
    valid = 1.0 * ~np.isin(INDEX, invalid)
    return text(top, [*SIGNAL, *[ZEROS] * 6, ZEROS + 80, INDEX + 4097.0, valid, CODES], lost=lost)


def plain(top="time,C3,Cz,C4,marker\n", time=INDEX / 250, markers=CODES, delimiter=","):
    columns = [time, *SIGNAL[:3], markers]
    return text(top, [column for column in columns if column is not None], delimiter)
