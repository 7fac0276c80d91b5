package dev.tieline.io.internal.frames;

import dev.tieline.io.Frame;
import dev.tieline.io.internal.meters.MeterTable;
import dev.tieline.io.internal.meters.Units;
import dev.tieline.io.internal.text.Source;
import java.nio.file.Files;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Frames from a COMTRADE recording of phasors: each sample is one. A channel is the meter with its id, or with its id, a colon and its phase. */
final class ComtradeReader implements FrameReader {
    private static final Pattern CONFIGURATION =
            Pattern.compile("[^\\r\\n]*+[\\r\\n]++ *+\\d++ *+, *+\\d++ *+[Aa] *+, *+\\d++ *+[Dd]\\s");

    /** The digital channels that hold bits 12 to 15 of a device's STAT word, by their names and phases. */
    private static final Pattern FAULT = Pattern.compile("(?i)(.*?)[:_ ]?(SORT|SYNC|PMUERR|DTVLD)");

    private static final Pattern FAULT_PHASE = Pattern.compile("(?i)S[C-F]");
    private static final DateTimeFormatter LABEL =
            DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSSSSS", Locale.ROOT);

    private final Source source;
    private final ComtradeConfig config;
    private final ComtradeSamples samples;

    /** By analog channel: its meter or -1, what turns its unit into the meter's, and its device or -1. */
    private final int[] meterOf;

    private final double[] factor;
    private final int[] deviceOf;

    /** By device, the digital channels that mark its readings as untrusted. */
    private final List<BitSet> faults = new ArrayList<>();

    private long count;

    static boolean recognises(Source source) {
        return CONFIGURATION.matcher(source.head()).lookingAt()
                || source.name().endsWith(".cff")
                || (source.name().endsWith(".cfg") && sibling(source, "dat").isPresent())
                || (source.name().endsWith(".dat") && sibling(source, "cfg").isPresent());
    }

    private static Optional<Source> sibling(Source source, String ending) {
        String stem = String.valueOf(source.file.getFileName()).replaceFirst("(?i)\\.\\w{1,4}(\\.gz)?$", "") + ".";
        return Stream.of(ending, ending.toUpperCase(Locale.ROOT), ending + ".gz")
                .map(each -> source.file.resolveSibling(stem + each))
                .filter(Files::isRegularFile)
                .findFirst()
                .map(source::beside);
    }

    ComtradeReader(Source given, MeterTable meters) {
        if (given.name().endsWith(".cff")) {
            throw given.error(0, "COMTRADE's single file is not read", "Export the recording as a .cfg and a .dat");
        }
        source = given.name().endsWith(".dat") ? sibling(given, "cfg").orElse(given) : given;
        config = new ComtradeConfig(source);
        meterOf = match(new Signals(meters));
        factor = new double[meterOf.length];
        Arrays.setAll(
                factor,
                k -> meterOf[k] < 0
                        ? 0
                        : Units.fromRecorded(config.analogs.get(k).unit(), meters, meterOf[k], source));
        deviceOf = devices();
        samples = new ComtradeSamples(
                sibling(source, "dat")
                        .orElseThrow(() -> source.error(
                                0,
                                "this is a COMTRADE configuration, but no .dat of its name lies beside it",
                                "Put both files into one folder")),
                config);
    }

    private int[] match(Signals signals) {
        int[] found = new int[config.analogs.size()];
        BitSet seen = new BitSet();
        List<String> unknown = new ArrayList<>();
        for (int k = 0; k < found.length; k++) {
            ComtradeConfig.Channel channel = config.analogs.get(k);
            int withPhase = signals.find(channel.id() + ":" + channel.phase());
            found[k] = withPhase >= 0 ? withPhase : signals.find(channel.id());
            if (found[k] < 0) {
                unknown.add(channel.id());
            } else if (seen.get(found[k])) {
                throw source.error(
                        channel.line(),
                        "two channels are called " + Source.quote(channel.id()),
                        "Give each meter its channel's id and phase, as in "
                                + Source.quote(channel.id() + ":" + channel.phase()));
            } else {
                seen.set(found[k]);
            }
        }
        if (seen.isEmpty()) {
            throw source.error(
                    0,
                    "no analog channel has a meter's id; the channels are " + Source.some(unknown),
                    "Use those as ids in the measurement file");
        }
        signals.warnOfStrays(source, seen, unknown);
        return found;
    }

    /** A recording's only status holds for all channels, unless its device's name picks some. */
    private int[] devices() {
        Map<String, Integer> names = new HashMap<>();
        for (int k = 0; k < config.digitals.size(); k++) {
            ComtradeConfig.Channel channel = config.digitals.get(k);
            Matcher fault = FAULT.matcher(channel.id());
            // A relay's own SYNC is no bit of a STAT word.
            if (fault.matches()
                    && (FAULT_PHASE.matcher(channel.phase()).matches()
                            || fault.group(2).length() > 4)) {
                String device = StatusColumn.device(fault.group(1)).isEmpty()
                        ? fault.group(1)
                        : StatusColumn.device(fault.group(1));
                int number = names.computeIfAbsent(device.toLowerCase(Locale.ROOT), none -> names.size());
                if (number == faults.size()) {
                    faults.add(new BitSet());
                }
                faults.get(number).set(k);
            }
        }
        int[] found = config.analogs.stream()
                .mapToInt(channel -> StatusScope.ofDevice(channel.id(), names))
                .toArray();
        if (!names.isEmpty() && Arrays.stream(found).allMatch(device -> device < 0)) {
            if (names.size() == 1) {
                return new int[found.length];
            }
            source.warn(
                    0,
                    "no channel's id begins with the name of a device that has a status, so the statuses are ignored",
                    "Name the channels after their devices");
        }
        return found;
    }

    @Override
    public @Nullable Frame read(Supplier<double[]> arrays) {
        if (!samples.next()) {
            if (count < config.samples) {
                samples.source.warn(
                        0,
                        "there are " + count + " of the configuration's " + config.samples + " samples",
                        "If the file was truncated, copy it again");
            }
            return null;
        }
        count++;
        double[] readings = arrays.get();
        Arrays.fill(readings, Double.NaN);
        for (int k = 0; k < meterOf.length; k++) {
            if (meterOf[k] >= 0 && (deviceOf[k] < 0 || !faults.get(deviceOf[k]).intersects(samples.digitals))) {
                readings[meterOf[k]] =
                        (samples.analogs[k] * config.analogs.get(k).scale()
                                        + config.analogs.get(k).offset())
                                * factor[k];
            }
        }
        return new Frame(label(), readings);
    }

    /** A sample's own time comes first, as it shows gaps; without one it follows from the rates. */
    private String label() {
        double nanos = samples.time * config.tick;
        if (!(nanos > 0) && !config.rates.isEmpty()) {
            nanos = 0;
            long first = 1;
            for (Map.Entry<Long, Double> stretch : config.rates.entrySet()) {
                long last = stretch.getKey().equals(config.rates.lastKey()) ? count : Math.min(count, stretch.getKey());
                nanos += 1e9 * Math.max(0, last - first) / stretch.getValue();
                first = Math.max(first, last);
            }
        }
        return Double.isNaN(nanos)
                ? Long.toString(samples.number)
                : LABEL.format(config.start.plusNanos(Math.round(nanos)));
    }

    @Override
    public double progress() {
        return samples.source.progress();
    }

    @Override
    public void close() {
        samples.close();
    }
}
