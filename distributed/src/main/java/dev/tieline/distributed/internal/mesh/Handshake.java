package dev.tieline.distributed.internal.mesh;

import dev.tieline.distributed.internal.folder.AreaGrid;
import dev.tieline.distributed.internal.folder.GridTables;
import dev.tieline.distributed.internal.folder.Manifest;
import dev.tieline.distributed.internal.wire.Wire;
import dev.tieline.estimator.Settings;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Complex;
import dev.tieline.grid.internal.network.Surroundings;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.io.internal.results.ResultRows;
import dev.tieline.io.internal.text.Source;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;

/** What two areas must agree on before they estimate together. Immutable. */
public final class Handshake {
    /** The versions that it speaks. Any change to the messages, to their order or to what the solver makes of them needs a new one. */
    public static final int OLDEST_PROTOCOL = 1;

    public static final int NEWEST_PROTOCOL = Surroundings.NEWEST_PROTOCOL;

    /** Two operators' figures for one tie line may differ by this share, as rounding makes them. */
    private static final double ROUNDING = 5e-5;

    /** Base voltages that differ by less are those of one level, such as 380 and 400 kV, and not a transformer's. */
    private static final double ONE_LEVEL = 0.15;

    private final Map<String, Wire.Hello> hellos = new HashMap<>();

    /** With {@code switches}, the area's frames may set its network. */
    public Handshake(Manifest manifest, AreaGrid grid, Settings settings, boolean switches) {
        Topology topology = new Topology(grid.network());
        for (String other : manifest.areas().keySet()) {
            Wire.Hello.Builder hello = Wire.Hello.newBuilder()
                    .setProtocol(OLDEST_PROTOCOL)
                    .setNewestProtocol(NEWEST_PROTOCOL)
                    .setSwitches(switches)
                    .setArea(manifest.name())
                    .addAllAreas(manifest.areas().keySet())
                    .setBaseMva(manifest.baseMva())
                    .setMethod(ResultRows.word(settings.method()))
                    .setLambda(settings.lambda())
                    .setTolerance(settings.tolerance())
                    .setMaxIterations(settings.maxIterations());
            if (other.equals(manifest.name())) {
                continue;
            }
            for (Branch tie : grid.ties(other)) {
                hello.addTiesBuilder()
                        .setId(grid.sharedId(tie))
                        .setFromBus(grid.sharedId(tie, tie.from()))
                        .setToBus(grid.sharedId(tie, tie.to()))
                        .setFromKv(grid.network().buses().get(tie.from()).baseKv())
                        .setToKv(grid.network().buses().get(tie.to()).baseKv())
                        .setHalf(grid.isHalf(tie))
                        .addAllParameters(GridTables.parameters(tie));
            }
            hellos.put(other, hello.addAllBuses(boundary(grid, topology, other)).build());
        }
    }

    /** An area's buses at its ties to another, in a topology of its network. */
    public static List<Wire.BoundaryBus> boundary(AreaGrid grid, Topology topology, String other) {
        Map<Integer, String> firstOfNode = new HashMap<>();
        return grid.ends(other, grid.name()).entrySet().stream()
                .map(end -> Wire.BoundaryBus.newBuilder()
                        .setId(end.getKey())
                        .setNode(firstOfNode.computeIfAbsent(topology.node(end.getValue()), node -> end.getKey()))
                        .setBaseKv(grid.network().buses().get(end.getValue()).baseKv())
                        .build())
                .toList();
    }

    /** What this area tells another. */
    public Wire.Hello hello(String other) {
        return Objects.requireNonNull(hellos.get(other));
    }

    /** The newest version that all who have said these hellos speak, and this area too. */
    public static int agreed(List<Wire.Hello> hellos) {
        return (int) hellos.stream()
                .mapToLong(hello -> Math.max(hello.getProtocol(), Integer.toUnsignedLong(hello.getNewestProtocol())))
                .reduce(NEWEST_PROTOCOL, Math::min);
    }

    /** What differs in the hello of an area. */
    List<String> differences(String other, Wire.Hello theirs) throws Violation {
        Violation.unless(theirs.getProtocol() > 0, "a hello without a version");
        Violation.unless(
                theirs.getArea().equals(other),
                "the name " + Source.quote(theirs.getArea()) + ", which is not its certificate's");
        Wire.Hello own = hello(other);
        List<String> found = new ArrayList<>();
        if (theirs.getProtocol() > NEWEST_PROTOCOL) {
            return List.of("the protocol version is at most " + NEWEST_PROTOCOL + " here and at least "
                    + theirs.getProtocol() + " there");
        }
        check(theirs);
        compare("the list of areas", own.getAreasList(), theirs.getAreasList(), found);
        compare("the base power in MVA", own.getBaseMva(), theirs.getBaseMva(), found);
        compare("the method", own.getMethod(), theirs.getMethod(), found);
        compare("lambda", own.getLambda(), theirs.getLambda(), found);
        compare("the tolerance", own.getTolerance(), theirs.getTolerance(), found);
        compare("max-iterations", own.getMaxIterations(), theirs.getMaxIterations(), found);
        if (agreed(List.of(theirs)) == 1
                && (own.getSwitches() || own.getTiesList().stream().anyMatch(Wire.Tie::getHalf))) {
            found.add(
                    "it is of release 0.2.0, which takes no half lines, and no rows that set the network in any area");
        }
        Map<String, Wire.Tie> unmatched = new LinkedHashMap<>();
        theirs.getTiesList().forEach(tie -> unmatched.put(tie.getId(), tie));
        Set<String> near =
                own.getBusesList().stream().map(Wire.BoundaryBus::getId).collect(Collectors.toSet());
        Set<String> far = new TreeSet<>();
        for (Wire.Tie tie : own.getTiesList()) {
            far.add(near.contains(tie.getFromBus()) ? tie.getToBus() : tie.getFromBus());
            Wire.Tie same = unmatched.remove(tie.getId());
            if (same == null) {
                found.add("the tie line " + tie.getId() + " is only here");
            } else {
                compare(tie, same, own, theirs, found);
            }
        }
        unmatched.keySet().forEach(id -> found.add("the tie line " + Source.quote(id) + " is only there"));
        if (found.isEmpty()) {
            compare(
                    "the list of its boundary buses",
                    List.copyOf(far),
                    theirs.getBusesList().stream().map(Wire.BoundaryBus::getId).toList(),
                    found);
        }
        return found;
    }

    private static void check(Wire.Hello hello) throws Violation {
        Violation.unless(
                DoubleStream.of(hello.getBaseMva(), hello.getLambda(), hello.getTolerance())
                        .allMatch(value -> value > 0 && Double.isFinite(value)),
                "a setting that is no positive number");
        for (Wire.Tie tie : hello.getTiesList()) {
            Violation.unless(
                    tie.getParametersCount() == GridTables.PARAMETERS.size()
                            && tie.getParametersList().stream().allMatch(Double::isFinite)
                            && tie.getParameters(GridTables.PARAMETERS.indexOf("tap")) > 0
                            && isBase(tie.getFromKv())
                            && isBase(tie.getToKv()),
                    "a tie line without finite parameters");
        }
        Set<String> nodes = new HashSet<>();
        for (Wire.BoundaryBus bus : hello.getBusesList()) {
            Violation.unless(
                    bus.getNode().equals(bus.getId()) ? nodes.add(bus.getId()) : nodes.contains(bus.getNode()),
                    "a boundary bus in no node");
            Violation.unless(isBase(bus.getBaseKv()), "a base voltage that cannot be");
        }
    }

    private static boolean isBase(double kv) {
        return kv == 0 || (kv > 1e-9 && kv < 1e9);
    }

    /** What both areas agree on, and yet may be wrong. */
    List<String> doubts(Wire.Hello theirs) {
        Wire.Hello own = hello(theirs.getArea());
        List<String> doubts = new ArrayList<>();
        for (Wire.Tie tie : own.getTiesList()) {
            double from = Ties.baseKv(tie.getFromBus(), own, theirs);
            double to = Ties.baseKv(tie.getToBus(), own, theirs);
            if (Math.min(tie.getFromKv(), tie.getToKv()) == 0
                    && from != to
                    && Math.abs(from - to) < ONE_LEVEL * Math.min(from, to)
                    && Ties.stated(tie).tap().minus(Complex.ONE).abs() == 0) {
                doubts.add("the tie line " + tie.getId() + " has no tap, but its buses have the bases " + from + " and "
                        + to + " kV, so the voltages may be off by their ratio. Give its far bus, in "
                        + GridTables.BUSES + ", the base_kv that its parameters take.");
            }
        }
        return doubts;
    }

    /** On the buses' true bases. It may be given from either end. */
    private static void compare(Wire.Tie mine, Wire.Tie other, Wire.Hello own, Wire.Hello theirs, List<String> found) {
        String tie = "the tie line " + mine.getId() + "'s ";
        boolean turned =
                mine.getFromBus().equals(other.getToBus()) && mine.getToBus().equals(other.getFromBus());
        int before = found.size();
        compare(tie + "half", mine.getHalf(), other.getHalf(), found);
        if (!turned) {
            compare(tie + "from_bus", mine.getFromBus(), other.getFromBus(), found);
            compare(tie + "to_bus", mine.getToBus(), other.getToBus(), found);
        }
        if (found.size() > before) {
            return;
        }
        try {
            Branch here = Ties.onTrueBases(mine, own, theirs);
            Branch there = Ties.onTrueBases(other, theirs, own);
            List<Double> values = GridTables.parameters(here);
            List<Double> others = GridTables.parameters(turned ? Ties.turned(there) : there);
            for (int k = 0; k < values.size(); k++) {
                if (Math.abs(others.get(k) - values.get(k)) > ROUNDING * Math.abs(values.get(k)) + 1e-12) {
                    compare(tie + GridTables.PARAMETERS.get(k), values.get(k), others.get(k), found);
                }
            }
            if (mine.getHalf() && here.impedance().abs() < 1e-6) {
                found.add(tie + "halves both have no impedance");
            }
        } catch (IllegalArgumentException overflow) {
            found.add(tie + "parameters are beyond all reason");
        }
    }

    private static void compare(String what, Object own, Object theirs, List<String> found) {
        if (!own.equals(theirs)) {
            found.add(what + " is " + Source.quote(own.toString()) + " here and " + Source.quote(theirs.toString())
                    + " there");
        }
    }
}
