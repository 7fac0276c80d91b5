package dev.tieline.live.internal.run;

import dev.tieline.estimator.Status;
import dev.tieline.io.internal.results.ResultRows;
import dev.tieline.live.internal.net.Health;
import dev.tieline.live.internal.solving.Skipped;
import io.prometheus.metrics.expositionformats.PrometheusTextFormatWriter;
import io.prometheus.metrics.model.snapshots.ClassicHistogramBuckets;
import io.prometheus.metrics.model.snapshots.CounterSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.HistogramSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshot;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A run in Prometheus's text format. */
final class Metrics {
    /** The histograms' buckets double from half a millisecond to four seconds. */
    private static final int FIRST_BUCKET = (-1 - Durations.FIRST_DOUBLING) * Durations.FINENESS;

    private static final int LAST_BUCKET = FIRST_BUCKET + 13 * Durations.FINENESS;

    private final List<MetricSnapshot> all = new ArrayList<>();

    private Metrics() {}

    static String of(Monitor monitor) {
        Metrics metrics = new Metrics();
        metrics.counter("frames", "Frames that were estimated", byWord("status", Status.values(), monitor::count));
        metrics.counter(
                "skipped_frames",
                "Frames without a result in the files",
                byWord("reason", Skipped.Reason.values(), monitor.skipped::count));
        metrics.counter(
                "undiagnosed_frames",
                "Frames that the diagnosis did not keep up with",
                Map.of(Labels.EMPTY, monitor.undiagnosed()));
        metrics.counter(
                "unserved_messages",
                "Messages that readers of --serve missed",
                Map.of(Labels.EMPTY, monitor.unserved()));
        for (Health.Count count : Health.Count.values()) {
            metrics.counter(
                    "stream_" + ResultRows.word(count), count.meaning, byStream(monitor, health -> health.get(count)));
        }
        metrics.gauge(
                "stream_up",
                "Whether the stream sends parts that are used",
                byStream(monitor, health -> health.state() == Health.State.STREAMING ? 1L : 0L));
        monitor.latest().ifPresent(solved -> {
            metrics.gauge("frame_age_seconds", "The time since the latest result", Map.of(Labels.EMPTY, monitor.age()));
            metrics.gauge(
                    "bad_readings",
                    "Readings judged bad in the latest frame",
                    Map.of(Labels.EMPTY, solved.estimate().badReadings().size()));
        });
        monitor.causes()
                .ifPresent(causes -> metrics.gauge(
                        "findings",
                        "Causes that still hold",
                        Map.of(
                                Labels.EMPTY,
                                causes.findings().stream()
                                        .filter(finding -> finding.lastFrame() >= causes.present())
                                        .count())));
        Runtime java = Runtime.getRuntime();
        metrics.gauge(
                "heap_bytes",
                "The heap in use, with its garbage",
                Map.of(Labels.EMPTY, java.totalMemory() - java.freeMemory()));
        metrics.histogram("latency_seconds", "From a frame's last byte to its result", monitor.latency);
        metrics.histogram("tracker_seconds", "Of the latency, the estimate itself", monitor.tracking);
        ByteArrayOutputStream text = new ByteArrayOutputStream();
        try {
            PrometheusTextFormatWriter.create().write(text, new MetricSnapshots(metrics.all));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return text.toString(StandardCharsets.UTF_8);
    }

    private static <E extends Enum<E>> Map<Labels, Long> byWord(String label, E[] constants, Function<E, Long> count) {
        return Stream.of(constants)
                .collect(Collectors.toMap(constant -> Labels.of(label, ResultRows.word(constant)), count));
    }

    private static Map<Labels, Long> byStream(Monitor monitor, Function<Health, Long> count) {
        return monitor.streams.stream()
                .collect(Collectors.toMap(health -> Labels.of("stream", health.endpoint.toString()), count));
    }

    private void counter(String name, String help, Map<Labels, Long> values) {
        CounterSnapshot.Builder counter =
                CounterSnapshot.builder().name("tieline_" + name).help(help);
        values.forEach((labels, value) -> counter.dataPoint(CounterSnapshot.CounterDataPointSnapshot.builder()
                .labels(labels)
                .value(value.doubleValue())
                .build()));
        all.add(counter.build());
    }

    private void gauge(String name, String help, Map<Labels, ? extends Number> values) {
        GaugeSnapshot.Builder gauge =
                GaugeSnapshot.builder().name("tieline_" + name).help(help);
        values.forEach((labels, value) -> gauge.dataPoint(GaugeSnapshot.GaugeDataPointSnapshot.builder()
                .labels(labels)
                .value(value.doubleValue())
                .build()));
        all.add(gauge.build());
    }

    private void histogram(String name, String help, Durations durations) {
        long[] counts = durations.counts();
        ClassicHistogramBuckets.Builder buckets = ClassicHistogramBuckets.builder();
        int from = 0;
        for (int bucket = FIRST_BUCKET; bucket <= LAST_BUCKET; bucket += Durations.FINENESS) {
            buckets.bucket(
                    Durations.bound(bucket),
                    Arrays.stream(counts, from, bucket + 1).sum());
            from = bucket + 1;
        }
        buckets.bucket(
                Double.POSITIVE_INFINITY,
                Arrays.stream(counts, from, counts.length).sum());
        all.add(HistogramSnapshot.builder()
                .name("tieline_" + name)
                .help(help)
                .dataPoint(HistogramSnapshot.HistogramDataPointSnapshot.builder()
                        .classicHistogramBuckets(buckets.build())
                        .sum(durations.sum())
                        .build())
                .build());
    }
}
