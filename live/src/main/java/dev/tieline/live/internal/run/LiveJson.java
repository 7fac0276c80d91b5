package dev.tieline.live.internal.run;

import com.fasterxml.jackson.jr.ob.JSON;
import dev.tieline.grid.Finding;
import dev.tieline.grid.GridEstimate;
import dev.tieline.io.internal.results.ResultRows;
import dev.tieline.live.internal.net.Health;
import dev.tieline.live.internal.solving.Skipped;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A run as JSON. What is not known is null. */
public final class LiveJson {
    private LiveJson() {}

    /** The latest frame with its voltages, the findings, and {@link #health}. */
    static String state(Monitor monitor) {
        Map<String, Object> json = new LinkedHashMap<>();
        json.put("frame", null);
        monitor.latest().ifPresent(solved -> {
            GridEstimate estimate = solved.estimate();
            json.put("frame", solved.label());
            json.put("age_seconds", monitor.age());
            json.put("status", ResultRows.word(estimate.status()));
            json.put("notes", estimate.notes());
            json.put("objective", number(estimate.objective()));
            json.put(
                    "bad",
                    estimate.badReadings().stream()
                            .map(bad -> monitor.measurements
                                    .meters()
                                    .get(bad.index())
                                    .id())
                            .toList());
            json.put(
                    "buses",
                    IntStream.range(0, estimate.network().buses().size())
                            .mapToObj(bus -> bus(estimate, bus))
                            .toList());
        });
        monitor.causes()
                .ifPresent(causes -> json.put(
                        "findings",
                        causes.findings().stream()
                                .map(finding -> finding(finding, causes.present()))
                                .toList()));
        json.put("warnings", monitor.warnings.last());
        json.putAll(health(monitor));
        try {
            return JSON.std.with(JSON.Feature.WRITE_NULL_PROPERTIES).asString(json) + "\n";
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static @Nullable Double number(double value) {
        return Double.isFinite(value) ? value : null;
    }

    private static Map<String, Object> bus(GridEstimate estimate, int bus) {
        Map<String, Object> json = new LinkedHashMap<>();
        json.put("bus", estimate.network().buses().get(bus).id());
        json.put("vm_pu", number(estimate.voltage(bus).abs()));
        json.put("va_deg", number(estimate.voltage(bus).degrees()));
        return json;
    }

    private static Map<String, Object> finding(Finding finding, long present) {
        Map<String, Object> json = new LinkedHashMap<>();
        json.put("cause", finding.cause());
        json.put("subject", finding.subject());
        json.put("first_frame", finding.firstLabel());
        json.put("last_frame", finding.lastLabel());
        json.put("ongoing", finding.lastFrame() >= present);
        json.put("text", finding.toString());
        return json;
    }

    /** The counts of frames, the latency and each stream's health, since the start. */
    public static Map<String, Object> health(Monitor monitor) {
        Map<String, Object> json = new LinkedHashMap<>();
        json.put("estimated", monitor.estimated());
        json.put("skipped", byWord(Skipped.Reason.values(), monitor.skipped::count));
        json.put("undiagnosed", monitor.undiagnosed());
        json.put("unserved", monitor.unserved());
        json.put("latency_seconds", quantiles(monitor.latency));
        json.put("tracker_seconds", quantiles(monitor.tracking));
        json.put("streams", monitor.streams.stream().map(LiveJson::stream).toList());
        return json;
    }

    private static Map<String, Object> stream(Health health) {
        Map<String, Object> json = new LinkedHashMap<>();
        json.put("stream", health.endpoint.toString());
        json.put("state", ResultRows.word(health.state()));
        json.put("stations", health.stations().size());
        json.putAll(byWord(Health.Count.values(), health::get));
        return json;
    }

    private static Map<String, Object> quantiles(Durations durations) {
        Map<String, Object> json = new LinkedHashMap<>();
        json.put("median", durations.quantile(0.5));
        json.put("p99", durations.quantile(0.99));
        json.put("max", durations.quantile(1));
        return json;
    }

    private static <E extends Enum<E>> Map<String, Object> byWord(E[] constants, Function<E, Long> count) {
        Map<String, Object> json = new LinkedHashMap<>();
        Stream.of(constants).forEach(constant -> json.put(ResultRows.word(constant), count.apply(constant)));
        return json;
    }
}
