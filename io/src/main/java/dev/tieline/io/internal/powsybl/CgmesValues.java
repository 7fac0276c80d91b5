package dev.tieline.io.internal.powsybl;

import dev.tieline.io.internal.text.FortranNumbers;
import dev.tieline.io.internal.text.Source;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Chooses each CGMES Analog's value among its AnalogValues, by their source, time and quality. */
final class CgmesValues {
    /** Sources go by free names, of which the standard suggests some. "Operator" alone is a value entered by hand. */
    private static final Pattern NOT_MEASURED = Pattern.compile(
            "forecast|predict|estimat|(power|load).?flow|calculat|comput|allocat|schedul|simulat|substitut|default|pseudo|manual"
                    + "|^operator(?!.*scada)|^se$");

    private static final Pattern MEASURED =
            Pattern.compile("^$|scada|cc.?link|iccp|tase|telemet|rtu|pmu|wams|measured|^process$");

    /** Those of Quality61850. Each says that the value is not what a sound meter reads now. */
    private static final List<String> FLAGS = List.of(
            "badReference",
            "estimatorReplaced",
            "failure",
            "oldData",
            "operatorBlocked",
            "oscillatory",
            "outOfRange",
            "overFlow",
            "suspect",
            "test");

    /** A value that is reported only when it changes may be old and still true, so it takes a day to lose one. */
    private static final Duration APART = Duration.ofMinutes(15);

    private static final Duration STALE = Duration.ofDays(1);

    /** The share by which two values may differ and still be one reading. */
    private static final double SAME = 0.01;

    /**
     * One value of an Analog.
     *
     * @param source in lower case; empty if the file names none
     * @param stamp its time as it is written
     * @param fault why it cannot be used; empty if it can
     */
    private record Reading(
            double value,
            String source,
            String stamp,
            @Nullable Instant time,
            String fault,
            boolean hasAccuracy) {
        boolean contradicts(Reading other) {
            return other.fault.isEmpty()
                    && Math.abs(value - other.value) > SAME * Math.max(Math.abs(value), Math.abs(other.value));
        }
    }

    private static final Comparator<Reading> BY_TIME =
            Comparator.comparing(reading -> reading.time == null ? Instant.MIN : reading.time);

    private final Map<String, List<Reading>> readings = new HashMap<>();
    private final Remarks remarks;

    CgmesValues(List<CgmesRecords> parts, Map<String, CimObject> analogs, Remarks remarks) {
        this.remarks = remarks;
        Map<String, CimObject> values = CimObject.all(parts, "AnalogValue");
        Map<String, CimObject> sources = CimObject.all(parts, "MeasurementValueSource");
        Map<String, List<CimObject>> qualities = children(
                values, "MeasurementValueQuality", CimObject.all(parts, "MeasurementValueQuality"), "MeasurementValue");
        children(analogs, "AnalogValues", values, "Analog")
                .forEach((analog, own) -> readings.put(
                        analog,
                        own.stream()
                                .flatMap(value -> read(value, sources, qualities.getOrDefault(value.id, List.of())))
                                .toList()));
    }

    /** By their parent's id. A file may state a link at either of its ends. */
    private static Map<String, List<CimObject>> children(
            Map<String, CimObject> parents, String down, Map<String, CimObject> children, String up) {
        Map<String, List<CimObject>> linked = new HashMap<>();
        BiConsumer<String, String> link = (parent, id) -> {
            CimObject child = children.get(id);
            if (child != null) {
                linked.computeIfAbsent(parent, none -> new ArrayList<>(1)).add(child);
            }
        };
        children.forEach((id, child) -> child.every(up).forEach(parent -> link.accept(parent.reference(), id)));
        parents.forEach((id, parent) -> parent.every(down).forEach(child -> link.accept(id, child.reference())));
        return linked;
    }

    private static Stream<Reading> read(CimObject value, Map<String, CimObject> sources, List<CimObject> qualities) {
        return value.every("value").stream().map(number -> {
            String source = value.beside(number, "MeasurementValueSource")
                    .map(CimObject.Field::reference)
                    .map(id -> Optional.ofNullable(sources.get(id))
                            .flatMap(named -> named.field("name"))
                            .map(CimObject.Field::text)
                            .orElse(id))
                    .orElse("");
            String stamp =
                    value.beside(number, "timeStamp").map(CimObject.Field::text).orElse("");
            double parsed = FortranNumbers.parse(number.text());
            return new Reading(
                    parsed,
                    source.toLowerCase(Locale.ROOT),
                    stamp,
                    SchemaValues.instant(stamp).orElse(null),
                    qualities.stream()
                            .flatMap(quality -> faults(quality, number))
                            .findFirst()
                            .map(mark -> "have the quality " + mark)
                            .orElse(Double.isNaN(parsed) ? "have a value that is no number" : ""),
                    value.field("sensorAccuracy").isPresent());
        });
    }

    private static Stream<String> faults(CimObject quality, CimObject.Field number) {
        return Stream.concat(
                Stream.of("validity", "source")
                        .flatMap(name -> quality.beside(number, name).stream())
                        .map(CimObject.Field::constant)
                        .filter(mark -> !mark.equalsIgnoreCase("GOOD") && !mark.equalsIgnoreCase("PROCESS")),
                FLAGS.stream()
                        .filter(flag -> quality.beside(number, flag)
                                .map(set -> SchemaValues.truth(set.text()).orElse(true))
                                .orElse(false)));
    }

    /** The values of those of some Analogs that have one to use, as they are written. */
    Map<String, Double> choose(Collection<String> analogs) {
        Map<String, Reading> chosen = new TreeMap<>();
        analogs.forEach(id -> newest(id).ifPresent(reading -> chosen.put(id, reading)));
        List<Instant> times = chosen.values().stream()
                .flatMap(reading -> Stream.ofNullable(reading.time))
                .sorted()
                .toList();
        remarkOnOffsets(analogs);
        Map<String, Double> values = new HashMap<>();
        chosen.forEach((id, reading) -> {
            // The median, as one wrong clock must not make every other value old.
            if (reading.time == null || isCurrent(id, reading.time, times.get(times.size() / 2))) {
                values.put(id, reading.value);
                remarkOn(id, reading);
            }
        });
        return values;
    }

    /** An older value does not stand in for a faulty one: it is of another state. */
    private Optional<Reading> newest(String id) {
        List<Reading> all = readings.getOrDefault(id, List.of());
        List<Reading> measured = all.stream()
                .filter(reading -> !NOT_MEASURED.matcher(reading.source).find())
                .toList();
        List<Reading> known = measured.stream()
                .filter(reading -> MEASURED.matcher(reading.source).find())
                .toList();
        List<Reading> candidates = known.isEmpty() ? measured : known;
        if (candidates.isEmpty()) {
            remarks.missing(
                    id,
                    all.isEmpty()
                            ? "have no value"
                            : "have no measured value, but one from " + Source.quote(all.get(0).source));
            return Optional.empty();
        }
        Reading newest = candidates.stream()
                .max(BY_TIME.thenComparing(reading -> reading.fault.isEmpty()))
                .orElseThrow();
        List<Reading> rivals = candidates.stream().filter(newest::contradicts).toList();
        if (!newest.fault.isEmpty()) {
            remarks.missing(id, newest.fault);
            return Optional.empty();
        }
        if (rivals.stream().anyMatch(rival -> BY_TIME.compare(rival, newest) == 0)) {
            remarks.missing(id, "have different values, and no times that tell which is the newest");
            return Optional.empty();
        }
        if (rivals.stream().anyMatch(rival -> rival.time == null)) {
            remarks.used(id, "also have another value without a readable time, which is passed over");
        }
        return Optional.of(newest);
    }

    private boolean isCurrent(String id, Instant time, Instant usual) {
        Duration apart = Duration.between(time, usual).abs();
        if (apart.compareTo(STALE) > 0) {
            remarks.missing(id, "are over a day from the values' median time, " + usual);
            return false;
        }
        if (apart.compareTo(APART) > 0) {
            remarks.used(id, "are over " + APART.toMinutes() + " minutes from the values' median time, " + usual);
        }
        return true;
    }

    /** Times that all lack an offset are in order whatever their zone. */
    private void remarkOnOffsets(Collection<String> analogs) {
        if (analogs.stream().anyMatch(id -> hasTime(id, true))) {
            analogs.stream()
                    .filter(id -> hasTime(id, false))
                    .forEach(id -> remarks.used(id, "have a time without an offset, which is taken for UTC"));
        }
    }

    private boolean hasTime(String id, boolean withOffset) {
        return readings.getOrDefault(id, List.of()).stream()
                .anyMatch(reading -> reading.time != null && SchemaValues.hasOffset(reading.stamp) == withOffset);
    }

    private void remarkOn(String id, Reading reading) {
        if (reading.time == null && !reading.stamp.isEmpty()) {
            remarks.used(id, "have a time that cannot be read, and so may be of any age");
        }
        if (!MEASURED.matcher(reading.source).find()) {
            remarks.used(id, "have a source that is not known to be a meter, " + Source.quote(reading.source));
        }
        if (reading.hasAccuracy) {
            remarks.used(id, "have a sensorAccuracy, which is not taken for a standard deviation");
        }
    }
}
