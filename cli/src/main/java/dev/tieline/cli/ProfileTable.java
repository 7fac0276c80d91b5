package dev.tieline.cli;

import dev.tieline.cli.internal.report.Chart;
import dev.tieline.grid.Areas;
import dev.tieline.kernel.internal.profile.Profile;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** What {@code --profile} prints. */
final class ProfileTable {
    private static final List<String> INNER = List.of("analysis", "factor", "estimate");
    private static final int MOST_AREAS = 40;

    private ProfileTable() {}

    static List<String> lines(
            Map<String, Profile.Tally> tallies,
            Map<String, Double> seconds,
            Map<String, Long> statistics,
            long iterations,
            @Nullable Areas areas) {
        List<String> lines = new ArrayList<>(List.of("", Chart.format("%-28s %10s", "Main thread", "seconds")));
        seconds.forEach((phase, time) -> lines.add(Chart.format("  %-26s %10.4f", phase, time)));
        lines.add(Chart.format("%-28s %10s %12s", "All threads, overlapping", "seconds", "calls"));
        INNER.stream()
                .filter(tallies::containsKey)
                .forEach(phase -> lines.add(line(phase, Objects.requireNonNull(tallies.get(phase)))));
        List<String> names = areas == null ? List.of() : areas.names();
        IntFunction<Profile.Tally> ofArea = k -> tallies.getOrDefault(Profile.areaName(k), new Profile.Tally(0, 0));
        IntStream.range(0, names.size())
                .boxed()
                .filter(k -> ofArea.apply(k).calls() > 0)
                .sorted(Comparator.comparingLong(k -> -ofArea.apply(k).nanos()))
                .limit(MOST_AREAS)
                .forEach(k -> lines.add(line("area " + names.get(k), ofArea.apply(k))));
        if (names.size() > MOST_AREAS) {
            lines.add(Chart.format("  (the slowest %d of %,d areas)", MOST_AREAS, names.size()));
        }
        lines.add("Work");
        statistics.forEach((name, count) -> lines.add(Chart.format("  %-26s %,23d", name.replace('_', ' '), count)));
        lines.add(Chart.format(
                "  %-26s %23.1f",
                "fill: entries a state",
                (double) statistics.getOrDefault("factor_entries", 0L) / statistics.getOrDefault("states", 1L)));
        lines.add(Chart.format("  %-26s %,23d", "iterations, all frames", iterations));
        return lines;
    }

    private static String line(String name, Profile.Tally tally) {
        return Chart.format("  %-26s %10.4f %,12d", name, tally.nanos() / 1e9, tally.calls());
    }
}
