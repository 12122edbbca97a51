"""The peers' side of peers.ts. A line of input names a task, and its windows follow as doubles; each answer gives CPU time and H."""
import json
import sys
import time

try:
    import numpy as np
    from scipy import fft, signal, stats
    from whittlehurst import whittle
except ImportError as error:
    sys.exit(f"{error}. This benchmark needs: pip install numpy scipy whittlehurst")

LAGS = 256
PROBABILITIES = [0.01, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99, 0.999]
SERVICE_RATES = 2.0 ** np.arange(-5, 1)
# Daubechies' filters with three vanishing moments.
SMOOTH = np.array([0.33267055295, 0.80689150931, 0.45987750212, -0.13501102001, -0.08544127388, 0.03522629189])
DETAIL = SMOOTH[::-1] * (-1.0) ** np.arange(6)


def wavelet_hurst(values):
    logs, sizes = [], []
    while len(values) >= 12:
        details = np.correlate(values, DETAIL)[::2]
        values = np.correlate(values, SMOOTH)[::2]
        logs.append(np.log2(details @ details / len(details)))
        sizes.append(len(details))
    slope, _ = np.polyfit(np.arange(2, len(logs)), logs[2:], 1, w=np.sqrt(sizes[2:]))
    return (slope + 1) / 2


def statistics(counts, mode):
    """What describeSample gives, but for its interval of H and its tests for drift and for false periods."""
    mean, variance = counts.mean(), counts.var()
    deviations = counts - mean
    padded = fft.next_fast_len(len(counts) + LAGS, real=True)
    squares = np.abs(fft.rfft(deviations, padded)) ** 2
    sums = fft.irfft(squares, padded)[: LAGS + 1]
    correlation = sums / sums[0]
    frequencies, power = signal.welch(deviations, nperseg=512, detrend=False)
    totals, dispersion = deviations, []
    while len(totals) >= 8:
        dispersion.append(totals.var() * len(totals) / len(counts) / mean)
        totals = totals[:-1:2] + totals[1::2]
    discounted = np.exp(-np.outer(SERVICE_RATES, np.arange(1, LAGS + 1))) @ correlation[1:]
    within = (variance - mean) * (SERVICE_RATES - 1 + np.exp(-SERVICE_RATES))
    between = 2 * variance * discounted * (np.cosh(SERVICE_RATES) - 1)
    return {
        "skewness": stats.skew(counts),
        "quantiles": np.quantile(counts, PROBABILITIES),
        "dispersion": dispersion,
        "low_frequency_share": power[frequencies < 1 / 64].sum() / power.sum(),
        "periods": padded / signal.find_peaks(squares, height=12 * np.median(squares))[0],
        "peakedness": 1 + (within + between) / (mean * SERVICE_RATES**2),
        "wavelet": wavelet_hurst(deviations),
        "whittle": whittle(deviations, **mode),
    }


TASKS = {
    "whittle": lambda counts, mode: whittle(counts, **mode),
    "statistics": lambda counts, mode: statistics(counts, mode)["whittle"],
}

for line in sys.stdin.buffer:
    job = json.loads(line)
    windows = [np.frombuffer(sys.stdin.buffer.read(8 * job["slots"])).copy() for _ in range(job["windows"])]
    began = time.process_time()
    estimates = [float(TASKS[job["task"]](window, job["mode"])) for window in windows]
    print(json.dumps({"ms": 1000 * (time.process_time() - began), "estimates": estimates}), flush=True)
