package dev.tieline.io.internal.powsybl;

import com.powsybl.iidm.network.Terminal;
import dev.tieline.grid.MeterType;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Restates CGMES's Analogs for a balanced grid: voltages between phases, and the power of all three, in our units. */
final class CgmesAnalogs {
    /** The powers of ten of UnitMultiplier. */
    private static final Map<String, Integer> POWERS =
            Map.of("n", -9, "micro", -6, "m", -3, "c", -2, "d", -1, "none", 0, "k", 3, "M", 6, "G", 9, "T", 12);

    /** A voltage below this share of the nominal one is nearer to that of one phase. */
    private static final double TO_GROUND = 0.8;

    /**
     * An Analog that can be used.
     *
     * @param kind its measurementType, in small letters alone
     * @param phases its PhaseCode, which is ABC if it has none
     * @param factor turns its value into our unit and direction
     */
    private record Channel(String id, String kind, MeterType type, Terminal terminal, String phases, double factor) {
        /** The phases without the neutral. */
        String lines() {
            return phases.replace("N", "");
        }
    }

    private record Place(Terminal terminal, MeterType type) {}

    private final CgmesRecords records;
    private final Remarks remarks = new Remarks();
    private final List<Analog> analogs = new ArrayList<>();

    private CgmesAnalogs(CgmesRecords records) {
        this.records = records;
    }

    /** Those of all parts of a network, of which there is one at least. */
    static List<Analog> read(List<CgmesRecords> parts, Consumer<String> warnings) {
        CgmesAnalogs reader = new CgmesAnalogs(parts.get(0));
        Map<String, CimObject> all = CimObject.all(parts, "Analog");
        List<Channel> channels = new ArrayList<>();
        all.values().forEach(analog -> reader.channel(analog).ifPresent(channels::add));
        reader.add(
                channels,
                new CgmesValues(parts, all, reader.remarks)
                        .choose(channels.stream().map(Channel::id).toList()));
        reader.remarks.tell(warnings);
        return reader.analogs;
    }

    private static @Nullable MeterType type(String kind) {
        return switch (kind.replaceFirst("^(three|single)?phase", "")) {
            case "activepower" -> MeterType.P;
            case "reactivepower" -> MeterType.Q;
            case "voltage", "voltagemagnitude", "linetolinevoltage", "linetoneutralvoltage", "linetogroundvoltage" ->
                MeterType.VM;
            case "angle", "voltageangle" -> MeterType.VA;
            case "current", "currentmagnitude", "linecurrent" -> MeterType.IM;
            default -> null;
        };
    }

    private static boolean isPower(MeterType type) {
        return type == MeterType.P || type == MeterType.Q;
    }

    private Optional<Channel> channel(CimObject analog) {
        String kind =
                analog.constant("measurementType").toLowerCase(Locale.ROOT).replaceAll("[^a-z]", "");
        MeterType type = type(kind);
        Terminal terminal = Stream.of("Terminal", "ACDCTerminal", "PowerSystemResource")
                .flatMap(link -> analog.field(link).stream())
                .findFirst()
                .map(place -> records.terminal(place.reference()))
                .orElse(null);
        if (type == null || terminal == null) {
            // GridMeters names these, with their like from other formats.
            analogs.add(new Analog(analog.id, type, terminal, Double.NaN, Double.NaN));
            return Optional.empty();
        }
        String phases = analog.constant("phases").replaceFirst("^(none)?$", "ABC");
        if (!phases.matches(phasesOf(type))) {
            remarks.leftOut(analog.id, "read the phases " + phases + ", which a balanced grid has no such value for");
            return Optional.empty();
        }
        double factor = unit(analog, type) * (isPower(type) ? direction(analog) : 1);
        return Double.isNaN(factor)
                ? Optional.empty()
                : Optional.of(new Channel(analog.id, kind, type, terminal, phases, factor));
    }

    /** Only a voltage means something between two phases. Programs differ in what they refer the angles of B and C to. */
    private static String phasesOf(MeterType type) {
        return switch (type) {
            case VM -> "(ABC|AB|AC|BC|CA|A|B|C)N?";
            case VA -> "(ABC|A)N?";
            default -> "(ABC|A|B|C)N?";
        };
    }

    /** NaN if the Analog is left out. */
    private double unit(CimObject analog, MeterType type) {
        String symbol = analog.constant("unitSymbol");
        String fitting =
                switch (type) {
                    case P -> "W";
                    case Q -> "VAr";
                    case VM -> "V";
                    case VA -> "deg|rad";
                    default -> "A";
                };
        if (!symbol.isEmpty() && !symbol.matches("(?i)" + fitting)) {
            remarks.leftOut(analog.id, "have the unit " + symbol + ", which does not fit their type");
            return Double.NaN;
        }
        int usual = isPower(type) ? 6 : type == MeterType.VM ? 3 : 0;
        String multiplier = analog.constant("unitMultiplier");
        if (!multiplier.isEmpty() && !POWERS.containsKey(multiplier)) {
            remarks.leftOut(analog.id, "have the unknown unit multiplier " + multiplier);
            return Double.NaN;
        }
        if (multiplier.isEmpty() && !symbol.isEmpty() && usual != 0) {
            remarks.used(analog.id, "have a unit without a multiplier, which is taken for kV, MW or Mvar");
        }
        return Math.pow(10, POWERS.getOrDefault(multiplier, usual) - usual)
                * (symbol.equalsIgnoreCase("rad") ? 180 / Math.PI : 1);
    }

    /** NaN if the Analog is left out. */
    private double direction(CimObject analog) {
        Optional<Boolean> inwards = SchemaValues.truth(
                analog.field("positiveFlowIn").map(CimObject.Field::text).orElse("true"));
        if (inwards.isEmpty()) {
            remarks.leftOut(analog.id, "have a positiveFlowIn that is neither true nor false");
            return Double.NaN;
        }
        return inwards.get() ? 1 : -1;
    }

    private void add(List<Channel> channels, Map<String, Double> values) {
        Map<Place, Map<String, List<Channel>>> byPhase = new LinkedHashMap<>();
        for (Channel channel : channels) {
            if (isPower(channel.type) && channel.lines().length() == 1) {
                byPhase.computeIfAbsent(new Place(channel.terminal, channel.type), none -> new TreeMap<>())
                        .computeIfAbsent(channel.lines(), none -> new ArrayList<>())
                        .add(channel);
            } else {
                double value = value(channel, values);
                boolean toGround = channel.type == MeterType.VM && isToGround(channel, value);
                analogs.add(new Analog(
                        channel.id, channel.type, channel.terminal, value * (toGround ? Math.sqrt(3) : 1), Double.NaN));
            }
        }
        byPhase.forEach((place, phases) -> {
            while (!phases.isEmpty()) {
                addSum(
                        place,
                        phases.values().stream().map(left -> left.remove(0)).toList(),
                        values);
                phases.values().removeIf(List::isEmpty);
            }
        });
    }

    private static double value(Channel channel, Map<String, Double> values) {
        return channel.factor * values.getOrDefault(channel.id, Double.NaN);
    }

    /** The standard has a PhaseVoltage, and a voltage of one phase, to ground. Programs also write them between phases. */
    private boolean isToGround(Channel channel, double kv) {
        boolean onePhase = channel.lines().length() == 1;
        boolean between = channel.lines().length() == 2 || channel.kind.endsWith("linetolinevoltage");
        boolean toNeutral =
                (onePhase && channel.phases.endsWith("N")) || channel.kind.matches(".*to(neutral|ground).*");
        if (toNeutral && !between) {
            return true;
        }
        if (!toNeutral && !onePhase && !channel.kind.equals("phasevoltage")) {
            return false;
        }
        boolean low = kv < TO_GROUND * channel.terminal.getVoltageLevel().getNominalV();
        if (low == between && !Double.isNaN(kv)) {
            remarks.used(
                    channel.id,
                    "are taken for line-to-" + (low ? "neutral" : "line")
                            + " voltages by their size, against their type or phases");
        }
        return low;
    }

    /** The power of one terminal, from one Analog for each of some phases. */
    private void addSum(Place place, List<Channel> phases, Map<String, Double> values) {
        String id = phases.stream().map(Channel::id).collect(Collectors.joining("+"));
        if (phases.size() < 3 && phases.stream().anyMatch(phase -> phase.kind.startsWith("threephase"))) {
            remarks.leftOut(id, "have a type of three phases but name one, so their power may be either");
            return;
        }
        double[] known = phases.stream()
                .mapToDouble(phase -> value(phase, values))
                .filter(Double::isFinite)
                .toArray();
        if (known.length == 1 || known.length == 2) {
            remarks.used(
                    id, "give the power of only one or two phases, which is scaled to three as if they were balanced");
        }
        double sum = known.length == 0 ? Double.NaN : Arrays.stream(known).sum() * (3.0 / known.length);
        analogs.add(new Analog(id, place.type, place.terminal, sum, Double.NaN));
    }
}
