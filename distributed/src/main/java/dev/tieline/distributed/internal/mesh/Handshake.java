package dev.tieline.distributed.internal.mesh;

import dev.tieline.distributed.internal.folder.AreaGrid;
import dev.tieline.distributed.internal.folder.GridTables;
import dev.tieline.distributed.internal.folder.Manifest;
import dev.tieline.distributed.internal.wire.Wire;
import dev.tieline.estimator.Settings;
import dev.tieline.grid.Branch;
import dev.tieline.grid.internal.network.Surroundings;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.io.internal.results.ResultRows;
import dev.tieline.io.internal.text.Source;
import java.util.ArrayList;
import java.util.Collections;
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

    private static final int TAP = GridTables.PARAMETERS.indexOf("tap");

    private final Map<String, Wire.Hello> hellos = new HashMap<>();

    public Handshake(Manifest manifest, AreaGrid grid, Settings settings) {
        Topology topology = new Topology(grid.network());
        for (String other : manifest.areas().keySet()) {
            Wire.Hello.Builder hello = Wire.Hello.newBuilder()
                    .setProtocol(OLDEST_PROTOCOL)
                    .setNewestProtocol(NEWEST_PROTOCOL)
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
                        .setId(tie.id())
                        .setFromBus(grid.id(tie.from()))
                        .setToBus(grid.id(tie.to()))
                        .addAllParameters(GridTables.parameters(tie));
            }
            Map<Integer, String> firstOfNode = new HashMap<>();
            for (int bus : grid.ends(other, manifest.name())) {
                hello.addBusesBuilder()
                        .setId(grid.id(bus))
                        .setNode(firstOfNode.computeIfAbsent(topology.node(bus), node -> grid.id(bus)));
            }
            hellos.put(other, hello.build());
        }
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
                compare(tie, same, found);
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
                            && tie.getParametersList().stream().allMatch(Double::isFinite),
                    "a tie line without finite parameters");
        }
        Set<String> nodes = new HashSet<>();
        for (Wire.BoundaryBus bus : hello.getBusesList()) {
            Violation.unless(
                    bus.getNode().equals(bus.getId()) ? nodes.add(bus.getId()) : nodes.contains(bus.getNode()),
                    "a boundary bus in no node");
        }
    }

    /** A branch without a tap may be given from either end. */
    private static void compare(Wire.Tie own, Wire.Tie theirs, List<String> found) {
        String tie = "the tie line " + own.getId() + "'s ";
        List<Double> values = new ArrayList<>(theirs.getParametersList());
        boolean turned =
                own.getFromBus().equals(theirs.getToBus()) && own.getToBus().equals(theirs.getFromBus());
        if (turned && values.get(TAP) == 1 && values.get(TAP + 1) == 0) {
            Collections.rotate(values.subList(TAP - 4, TAP), 2);
        } else {
            compare(tie + "from_bus", own.getFromBus(), theirs.getFromBus(), found);
            compare(tie + "to_bus", own.getToBus(), theirs.getToBus(), found);
        }
        for (int k = 0; k < values.size(); k++) {
            if (Math.abs(values.get(k) - own.getParameters(k)) > ROUNDING * Math.abs(own.getParameters(k)) + 1e-12) {
                compare(tie + GridTables.PARAMETERS.get(k), own.getParameters(k), values.get(k), found);
            }
        }
    }

    private static void compare(String what, Object own, Object theirs, List<String> found) {
        if (!own.equals(theirs)) {
            found.add(what + " is " + Source.quote(own.toString()) + " here and " + Source.quote(theirs.toString())
                    + " there");
        }
    }
}
