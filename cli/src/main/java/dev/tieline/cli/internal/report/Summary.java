package dev.tieline.cli.internal.report;

import com.fasterxml.jackson.jr.ob.JSON;
import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.Status;
import dev.tieline.estimator.internal.result.Notes;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Meter;
import dev.tieline.io.internal.results.ResultRows;
import dev.tieline.kernel.Backends;
import dev.tieline.kernel.internal.dense.Blas;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What a run found, gathered frame by frame, for the terminal and {@code summary.json}. */
public final class Summary {
    private static final int MOST_WARNINGS = 50;
    private static final int MOST_NAMES = 10;
    private static final int NAMED_FRAMES = 3;
    /** The share of clean frames that the chi-square test fails. */
    private static final double SIGNIFICANCE = 0.01;

    private final Map<Status, Long> counts = new EnumMap<>(Status.class);
    private final Map<Status, String> firstLabel = new EnumMap<>(Status.class);
    private final Map<String, Long> notes = new TreeMap<>();
    private final Map<String, String> firstNoted = new HashMap<>();
    private final Set<String> unobservable = new LinkedHashSet<>();
    private final Map<Integer, Suspect> suspects = new HashMap<>();
    private final List<String> warnings = new ArrayList<>();
    private final Map<String, Object> json = new LinkedHashMap<>();
    /** The buses of the first frames that are uncertain. To name them costs about an estimate, so later frames are only counted. */
    private final Set<String> uncertain = new LinkedHashSet<>();

    private String mend = "'tieline check' proposes meters to add.";
    private @Nullable Findings findings;
    private String sizes = "";
    private long frames;
    private long badReadings;
    private long suspicious;
    private long iterations;
    private int mostIterations;

    /**
     * A meter that was judged bad.
     *
     * @param worst its reading with the largest residual
     */
    record Suspect(BadReading worst, long frames) {
        int meter() {
            return worst.index();
        }

        double sigmas() {
            return Math.abs(worst.residualSigmas());
        }

        Suspect plus(Suspect other) {
            return new Suspect(other.sigmas() > sigmas() ? other.worst : worst, frames + other.frames);
        }
    }

    public void add(String label, GridEstimate estimate) {
        add(FrameOutcome.of(label, estimate));
        if (notes.getOrDefault(Notes.UNCERTAIN, 0L) <= NAMED_FRAMES) {
            estimate.uncertainBuses().forEach(bus -> uncertain.add(bus.id()));
        }
    }

    public void add(FrameOutcome frame) {
        frames++;
        counts.merge(frame.status(), 1L, Long::sum);
        firstLabel.putIfAbsent(frame.status(), frame.label());
        for (String note : frame.notes()) {
            notes.merge(note, 1L, Long::sum);
            firstNoted.putIfAbsent(note, frame.label());
        }
        suspicious += frame.pValue() < SIGNIFICANCE ? 1 : 0;
        iterations += frame.iterations();
        mostIterations = Math.max(mostIterations, frame.iterations());
        unobservable.addAll(frame.unobservable());
        for (BadReading bad : frame.bad()) {
            badReadings++;
            suspects.merge(bad.index(), new Suspect(bad, 1), Suspect::plus);
        }
    }

    /** Records why frames are unobservable and what mends that, where more meters do not. */
    public void blame(String sentence) {
        mend = sentence;
    }

    /** The warning about frames that are uncertain, if there are any. */
    public Optional<String> uncertainty() {
        long count = notes.getOrDefault(Notes.UNCERTAIN, 0L);
        return count == 0
                ? Optional.empty()
                : Optional.of(
                        which(count, firstNoted.get(Notes.UNCERTAIN)) + " uncertain: the readings barely determine "
                                + (uncertain.size() == 1 ? "bus " : "buses ") + some(List.copyOf(uncertain))
                                + (count > NAMED_FRAMES ? ", and later maybe others" : "")
                                + ". A standard deviation is over 0.05 pu, or a state far away fits as well. Add a voltmeter or a meter of power there.");
    }

    /** Records what a diagnosis has found. */
    public void found(Findings causes) {
        findings = causes;
    }

    /** Whether findings were applied, so that the readings which they concern are no longer among the bad ones. */
    boolean isCorrected() {
        return findings != null && findings.changeResults();
    }

    public boolean allConverged() {
        return counts.getOrDefault(Status.NOT_CONVERGED, 0L) == 0;
    }

    /** Empty without a diagnosis. */
    public Optional<Findings> findings() {
        return Optional.ofNullable(findings);
    }

    /** Records a warning, and says whether it is among the first few. */
    public boolean warn(String warning) {
        warnings.add(warning);
        return warnings.size() <= MOST_WARNINGS;
    }

    public void describe(
            Map<String, Object> settings, int buses, int branches, int meters, Map<String, Long> statistics) {
        Map<String, Object> size = new LinkedHashMap<>();
        size.put("buses", buses);
        size.put("branches", branches);
        size.put("measurements", meters);
        size.put("frames", frames);
        size.putAll(statistics);
        Map<String, Object> backends = new LinkedHashMap<>();
        backends.put("simd", Backends.simd());
        backends.put("lanes", Backends.lanes());
        backends.put("blas", Blas.isLoaded() ? Backends.blas() : "not needed");
        backends.put("java", System.getProperty("java.version"));
        findings().ifPresent(found -> {
            json.put("findings", found.sentences(frames));
            json.put("diagnosis_warnings", found.warnings());
        });
        json.put("version", version());
        json.put("settings", settings);
        json.put("sizes", size);
        json.put("backends", backends);
        sizes = String.format(
                Locale.ROOT,
                "%,d buses, %,d measurements, %s; %s",
                buses,
                meters,
                count(frames, "frame"),
                Stream.of("model", "method", "solver")
                        .filter(settings::containsKey)
                        .map(key -> String.valueOf(settings.get(key)))
                        .collect(Collectors.joining(", ")));
    }

    /** Adds a member to {@link #json}, or replaces it. */
    public void put(String name, Object value) {
        json.put(name, value);
    }

    /** The text of {@code summary.json}. */
    public String json(Map<String, Double> seconds) {
        Map<String, Long> statuses = new LinkedHashMap<>();
        Arrays.stream(Status.values())
                .forEach(status -> statuses.put(ResultRows.word(status), counts.getOrDefault(status, 0L)));
        json.put("statuses", statuses);
        json.put("notes", notes);
        json.put("bad_readings", badReadings);
        json.put("chi_square_failures", suspicious);
        json.put("unobservable_buses", unobservable);
        json.put("warnings", warnings);
        json.put("seconds", seconds);
        try {
            return JSON.std.with(JSON.Feature.PRETTY_PRINT_OUTPUT).asString(json) + "\n";
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The meters most often bad, and among those the worst, first. */
    List<Suspect> suspects() {
        return suspects.values().stream()
                .sorted(Comparator.comparingLong((Suspect s) -> -s.frames)
                        .thenComparingDouble(s -> -s.sigmas())
                        .thenComparingInt(Suspect::meter))
                .toList();
    }

    /** Why some frames are not ok, or not plausible; empty if all are. */
    public List<String> faults() {
        List<String> faults = new ArrayList<>();
        if (counts.containsKey(Status.UNOBSERVABLE)) {
            faults.add(which(Status.UNOBSERVABLE) + " unobservable: the readings do not determine "
                    + (unobservable.size() == 1 ? "bus " : "buses ") + some(List.copyOf(unobservable))
                    + ". The rest is estimated. "
                    + mend);
        }
        if (counts.containsKey(Status.NOT_CONVERGED)) {
            faults.add(
                    which(Status.NOT_CONVERGED)
                            + " not converged: the last iterate is written. Look in bad-data.csv for impossible readings, and with 'tieline check' for too few meters. If its note in frames.csv is iteration_limit, raise --max-iterations.");
            if (!unobservable.isEmpty() && !counts.containsKey(Status.UNOBSERVABLE)) {
                faults.add("there, the readings do not determine these buses either: " + some(List.copyOf(unobservable))
                        + ".");
            }
        }
        if (notes.containsKey(Notes.IMPLAUSIBLE)) {
            faults.add(
                    which(notes.get(Notes.IMPLAUSIBLE), firstNoted.get(Notes.IMPLAUSIBLE))
                            + " implausible: a voltage is under 0.5 or over 1.5 pu. Check the units, and look in bad-data.csv for impossible readings.");
        }
        if (notes.containsKey(Notes.ALONE)) {
            faults.add(
                    which(notes.get(Notes.ALONE), firstNoted.get(Notes.ALONE))
                            + " marked alone: another area was unreachable, or had gone on without this one. The warnings say which. Check that all run, their addresses, and --timeout.");
        }
        return faults;
    }

    private String which(Status status) {
        return which(counts.getOrDefault(status, 0L), firstLabel.get(status));
    }

    private static String which(long count, @Nullable String first) {
        return count == 1 ? "frame " + first + " is" : count + " frames, from " + first + " on, are";
    }

    boolean allOk() {
        return counts.getOrDefault(Status.OK, 0L) == frames;
    }

    List<String> warnings() {
        return warnings;
    }

    public long frames() {
        return frames;
    }

    public long iterations() {
        return iterations;
    }

    public List<String> lines(List<Meter> meters) {
        String statuses = counts.entrySet().stream()
                .map(e -> String.format(Locale.ROOT, "%,d %s", e.getValue(), ResultRows.word(e.getKey())))
                .collect(Collectors.joining(", "));
        String bad = suspects.isEmpty()
                ? "no reading judged bad"
                : count(badReadings, "reading") + " judged bad, worst first: "
                        + some(suspects().stream()
                                .map(s -> meters.get(s.meter()).id())
                                .toList());

        List<String> lines = new ArrayList<>(List.of(
                sizes,
                statuses + (frames > 1 ? ", in at most " : ", in ") + count(mostIterations, "iteration"),
                (isCorrected() ? "after the corrections, " : "") + bad));
        if (suspicious > 0) {
            lines.add(
                    2,
                    count(suspicious, "frame") + " failed the chi-square test at 1%: the errors are more than noise");
        }
        if (notes.containsKey(Notes.NO_CHI_SQUARE)) {
            lines.add(count(notes.get(Notes.NO_CHI_SQUARE), "frame")
                    + " had no chi-square test: least squares found no fit to all readings");
        }
        if (!notes.isEmpty()) {
            lines.add("notes in frames.csv: "
                    + notes.entrySet().stream()
                            .map(e -> e.getKey() + " (" + count(e.getValue(), "frame") + ")")
                            .collect(Collectors.joining(", ")));
        }
        if (warnings.size() > MOST_WARNINGS) {
            lines.add(count(warnings.size(), "warning") + ": summary.json has them all");
        }
        return lines;
    }

    public static String count(long count, String noun) {
        return String.format(Locale.ROOT, "%,d %s%s", count, noun, count == 1 ? "" : "s");
    }

    /** The first few of some names, and how many more there are. */
    public static String some(List<String> names) {
        String shown = String.join(", ", names.subList(0, Math.min(MOST_NAMES, names.size())));
        return names.size() > MOST_NAMES ? shown + " and " + (names.size() - MOST_NAMES) + " more" : shown;
    }

    /** Of this program. */
    public static String version() {
        return Objects.requireNonNullElse(Summary.class.getPackage().getImplementationVersion(), "unpackaged");
    }
}
