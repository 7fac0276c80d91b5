package dev.tieline.bench;

import dev.tieline.cli.internal.report.Chart;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.internal.network.Terms;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.Backends;
import dev.tieline.kernel.internal.profile.Profile;
import java.util.Arrays;

/** The time that Newton's steps would take if they did nothing but move their bytes to and from main memory. */
final class MemoryLimit {
    /** A step reads z, writes r and reads it twice, reads and writes the multipliers twice and reads them once more, and writes the weights and reads them twice. */
    private static final int ROW_PASSES = 12;

    /** It writes the factor and reads it back. It does so with a Jacobian too, which the line search reads again. */
    private static final int FACTOR_PASSES = 2;

    private static final int JACOBIAN_PASSES = 3;

    /** Half a gigabyte: more than any cache holds. */
    private static final int STREAMED = 1 << 26;

    private MemoryLimit() {}

    /** Counts the steps of a batch, and sets their limit beside the seconds of one frame. */
    static void row(Case c, StateEstimator estimator, double[][] frames, double seconds) {
        Profile.start();
        estimator.estimate(Arrays.asList(frames).iterator(), estimate -> {});
        long factors =
                Profile.stop().getOrDefault("factor", new Profile.Tally(0, 0)).calls();
        long entries = estimator.statistics().getOrDefault("factor_entries", 0L);
        long values = (long) ROW_PASSES * c.meters().size()
                + FACTOR_PASSES * entries
                + (estimator.model().equals("phasor") ? 0 : JACOBIAN_PASSES * jacobian(c));
        // Lanes that wait are left out, and so are steps through a factor that all frames share, as far as either count
        // shows.
        double steps = Math.min(
                (double) factors * Backends.lanes() / frames.length,
                Case.estimates(estimator, frames).stream()
                        .mapToInt(GridEstimate::iterations)
                        .average()
                        .orElse(0));
        double bytes = steps * values * Double.BYTES;
        double bandwidth = bandwidth();
        PeerBenchmark.row(
                c.name(),
                "The same",
                seconds,
                Chart.format("the limit: %.0f MB at %.0f GB/s", bytes / 1e6, bandwidth / 1e9),
                bytes / bandwidth);
    }

    private static long jacobian(Case c) {
        Topology topology = new Topology(c.network());
        Terms terms = new Terms();
        return c.meters().stream()
                .mapToLong(meter -> 2L * topology.phasor(meter, terms).size)
                .sum();
    }

    /** The bytes that one thread reads in a second. */
    private static double bandwidth() {
        long[] data = new long[STREAMED];
        Arrays.fill(data, 1);
        long[] sum = new long[1];
        return (double) Long.BYTES
                * STREAMED
                / Timing.best(0.5, () -> {
                    long total = 0;
                    for (int i = 0; i < data.length; i += 8) {
                        total += data[i];
                    }
                    sum[0] += total;
                });
    }
}
