package dev.tieline.io.internal.frames;

import dev.tieline.grid.MeterType;
import dev.tieline.io.Frame;
import dev.tieline.io.internal.meters.MeterTable;
import dev.tieline.io.internal.meters.RecordedUnits;
import dev.tieline.io.internal.text.Source;
import dev.tieline.kernel.internal.arrays.Ints;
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

    /** By digital channel, the status of a breaker that it gives, or -1. */
    private final int[] breakerOf;

    private long count;

    /** The last sample's number, counted from 1, and its time. */
    private long number;

    private double lastNanos = Double.NaN;
    private boolean countsFromZero;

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
        Signals signals = new Signals(meters);
        breakerOf = config.digitals.stream()
                .mapToInt(channel -> signals.find(channel.id()))
                .map(place -> place >= 0 && meters.isStatus(place) ? place : -1)
                .toArray();
        meterOf = match(signals);
        warnOfPhasesAndSkews(meters);
        factor = new double[meterOf.length];
        Arrays.setAll(
                factor,
                k -> meterOf[k] < 0
                        ? 0
                        : RecordedUnits.factor(config.analogs.get(k).unit(), meters, meterOf[k], source));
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
        Arrays.stream(breakerOf).filter(place -> place >= 0).forEach(seen::set);
        signals.warnOfStrays(source, seen, unknown);
        return found;
    }

    private void warnOfPhasesAndSkews(MeterTable meters) {
        List<String> single = new ArrayList<>();
        List<String> late = new ArrayList<>();
        for (int k : Ints.where(
                meterOf.length,
                each -> meterOf[each] >= 0 && meterOf[each] < meters.meters().size())) {
            ComtradeConfig.Channel channel = config.analogs.get(k);
            MeterType type = meters.meters().get(meterOf[k]).type();
            boolean power = type == MeterType.P || type == MeterType.Q;
            // Any phase has the positive sequence's magnitudes, and the first has its angles too.
            String others = power
                    ? "[abc]n?|l[123]|ab|bc|ca|[n0-]"
                    : type == MeterType.VM || type == MeterType.IM ? "[n0-]" : "[bc]n?|l[23]|ab|bc|ca|[n0-]";
            if (channel.phase().toLowerCase(Locale.ROOT).matches(others)) {
                single.add(channel.id() + " (" + channel.phase() + ")");
            }
            if (Math.abs(channel.skew()) > 0) {
                late.add(channel.id());
            }
        }
        if (!single.isEmpty()) {
            source.warn(
                    0,
                    "these channels are of single phases, but are taken for the positive sequence, or for all three phases' power: "
                            + Source.some(single),
                    "Give those channels instead");
        }
        if (!late.isEmpty()) {
            source.warn(
                    0,
                    "the time skew of these channels is not applied: " + Source.some(late),
                    "If their angles lack that correction, make it first");
        }
    }

    /** A device's channels begin with its name, give it as their circuit, or have it as one word of their id. */
    private static int deviceOf(ComtradeConfig.Channel channel, Map<String, Integer> names) {
        int byPrefix = StatusScope.ofDevice(channel.id(), names);
        return byPrefix >= 0
                ? byPrefix
                : Stream.concat(
                                Stream.of(channel.circuit()),
                                Arrays.stream(channel.id().split("[-_:. ]", -1)))
                        .filter(word -> !word.isEmpty())
                        .flatMap(word -> Stream.ofNullable(names.get(word.toLowerCase(Locale.ROOT))))
                        .findFirst()
                        .orElse(-1);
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
                int own = names.computeIfAbsent(
                        (device.isEmpty() ? channel.circuit() : device).toLowerCase(Locale.ROOT), none -> names.size());
                if (own == faults.size()) {
                    faults.add(new BitSet());
                }
                faults.get(own).set(k);
            }
        }
        int[] found = config.analogs.stream()
                .mapToInt(channel -> deviceOf(channel, names))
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
            if (meterOf[k] >= 0) {
                boolean trusted = deviceOf[k] < 0 || !faults.get(deviceOf[k]).intersects(samples.digitals);
                double value = (samples.analogs[k] * config.analogs.get(k).scale()
                                + config.analogs.get(k).offset())
                        * factor[k];
                readings[meterOf[k]] = trusted && !Double.isNaN(value) ? value : Quality.BAD;
            }
        }
        for (int k = 0; k < breakerOf.length; k++) {
            if (breakerOf[k] >= 0) {
                readings[breakerOf[k]] = samples.digitals.get(k) ? 1 : 0;
            }
        }
        return new Frame(label(), readings);
    }

    /** A sample's own time comes first; without one it follows from its number and the rates. Both show gaps. */
    private String label() {
        countsFromZero |= count == 1 && samples.number == 0;
        number = Math.max(number + 1, samples.number + (countsFromZero ? 1 : 0));
        double nanos = samples.time * config.tick;
        if (!(nanos > 0) && !config.rates.isEmpty()) {
            nanos = 0;
            long first = 1;
            for (Map.Entry<Long, Double> stretch : config.rates.entrySet()) {
                long last =
                        stretch.getKey().equals(config.rates.lastKey()) ? number : Math.min(number, stretch.getKey());
                nanos += 1e9 * Math.max(0, last - first) / stretch.getValue();
                first = Math.max(first, last);
            }
        }
        if (count == 2
                && config.rates.isEmpty()
                && nanos > lastNanos
                && (nanos - lastNanos) * ComtradeConfig.FASTEST < 1e9) {
            throw source.error(
                    0,
                    "at " + Math.round(1e9 / (nanos - lastNanos))
                            + " samples a second this is a recording of waveforms, not of phasors",
                    "Give a recording of phasors, or compute them first");
        }
        lastNanos = nanos;
        return Double.isNaN(nanos)
                ? Long.toString(samples.number)
                : LABEL.format(config.start.plusNanos(Math.round(nanos))) + config.zone;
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
