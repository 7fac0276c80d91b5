package dev.tieline.distributed.internal.batch;

import dev.tieline.distributed.internal.folder.AreaFolder;
import dev.tieline.distributed.internal.folder.AreaGrid;
import dev.tieline.distributed.internal.mesh.Handshake;
import dev.tieline.distributed.internal.mesh.Ties;
import dev.tieline.distributed.internal.wire.Wire;
import dev.tieline.estimator.Transport;
import dev.tieline.estimator.Transport.Message;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Control;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.boundary.Seams;
import dev.tieline.grid.internal.following.Controls;
import dev.tieline.grid.internal.network.Topology;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * Who takes part, and what they have said. It finds the network of each frame with them: its own area's as the controls set it, with the tie lines on their
 * true bases and as either end sets them. Immutable.
 */
final class Meeting {
    /** For each tie in a frame: the factor on its ratio, the change of its shift, and 1 if it is said to be closed or -1 if open. */
    private static final int SETTINGS = 3;

    /** A network, and by member this area's hello and its own, with the boundary's nodes as they are in it. */
    record View(Network network, Map<Integer, List<Wire.Hello>> said) {
        boolean isAs(View other) {
            return network.branches().equals(other.network.branches())
                    && network.buses().equals(other.network.buses())
                    && said.equals(other.said);
        }
    }

    /** Whether the frames of some member may set its network. */
    final boolean switches;

    private final AreaGrid grid;
    private final List<String> members;
    private final boolean complete;
    private final int own;
    private final Map<Integer, List<Wire.Hello>> said;
    private final Controls controls;
    final View first;

    /** Takes, for each other member, this area's hello to it and its own. */
    Meeting(AreaFolder folder, List<String> members, Map<Integer, List<Wire.Hello>> said) {
        grid = folder.grid();
        this.members = members;
        this.said = said;
        complete = members.size() == folder.manifest().areas().size();
        own = members.indexOf(grid.name());
        controls = new Controls(grid.network(), folder.controls());
        switches = !folder.controls().isEmpty()
                || said.values().stream().anyMatch(hellos -> hellos.get(1).getSwitches());
        Map<Integer, Branch> ties = new HashMap<>();
        said.forEach((member, hellos) -> ties(member).forEach(tie -> {
            Branch b = Ties.onTrueBases(
                    Ties.find(hellos.get(0), grid.sharedId(tie)).orElseThrow(), hellos.get(0), hellos.get(1));
            ties.put(
                    numberOf(tie),
                    new Branch(
                            tie.id(),
                            tie.from(),
                            tie.to(),
                            b.impedance(),
                            b.fromShunt(),
                            b.toShunt(),
                            b.tap(),
                            b.inService()));
        }));
        first = new View(grid.network().with(Map.of(), ties), said);
    }

    /** In the order of their shared ids. */
    private List<Branch> ties(int member) {
        return grid.ties(members.get(member)).stream()
                .sorted(Comparator.comparing(grid::sharedId))
                .toList();
    }

    private int numberOf(Branch tie) {
        return grid.network().branchIndex(tie.id());
    }

    private List<Wire.Hello> hellos(int member) {
        return Objects.requireNonNull(said.get(member));
    }

    Seams seams(View view) {
        return Boundaries.among(grid, members, complete, member -> Objects.requireNonNull(view.said.get(member)));
    }

    /** Those of some frames, by their controls' values. If the members {@link #switches}, this is a meeting point. */
    List<View> views(List<double[]> settings, Transport transport) {
        if (!switches) {
            return Collections.nCopies(settings.size(), first);
        }
        List<Network> networks = settings.stream().map(controls::network).toList();
        List<Topology> topologies = networks.stream().map(Topology::new).toList();
        Map<Integer, Message> told = new TreeMap<>();
        for (int member :
                said.keySet().stream().filter(each -> !ties(each).isEmpty()).toList()) {
            told.put(
                    member,
                    new Message(
                            own,
                            member,
                            0,
                            IntStream.range(0, settings.size())
                                    .mapToObj(k -> tell(member, topologies.get(k), settings.get(k)))
                                    .flatMapToDouble(Arrays::stream)
                                    .toArray()));
        }
        List<Message> heard = transport.exchange(List.copyOf(told.values()));
        List<View> views = new ArrayList<>();
        for (int k = 0; k < settings.size(); k++) {
            Map<Integer, Branch> ties = new HashMap<>();
            Map<Integer, List<Wire.Hello>> now = new HashMap<>(said);
            for (Message message : heard) {
                int width = message.values().length / settings.size();
                double[] mine = Arrays.copyOfRange(
                        Objects.requireNonNull(told.get(message.from())).values(), k * width, (k + 1) * width);
                double[] theirs = Arrays.copyOfRange(message.values(), k * width, (k + 1) * width);
                setTies(message.from(), mine, theirs, ties);
                int at = SETTINGS * ties(message.from()).size();
                now.put(
                        message.from(),
                        List.of(
                                withNodes(hellos(message.from()).get(0), mine, at),
                                withNodes(hellos(message.from()).get(1), theirs, at)));
            }
            views.add(new View(networks.get(k).with(Map.of(), ties), now));
        }
        return views;
    }

    /** The {@link #SETTINGS} of each tie, and then for each boundary bus the place of the first in its node. Both sides send as many numbers. */
    private double[] tell(int member, Topology topology, double[] settings) {
        List<Branch> ties = ties(member);
        double[] values = new double[(SETTINGS + 1) * ties.size()];
        int at = 0;
        for (Branch tie : ties) {
            Branch set = topology.network().branches().get(numberOf(tie));
            boolean hasStatus = IntStream.range(0, settings.length)
                    .anyMatch(k -> controls.all.get(k).kind() == Control.Kind.STATUS
                            && controls.all.get(k).element() == numberOf(tie)
                            && !Double.isNaN(settings[k]));
            values[at++] = set.tap().abs() / tie.tap().abs();
            values[at++] = set.tap().degrees() - tie.tap().degrees();
            values[at++] = !hasStatus ? 0 : set.inService() ? 1 : -1;
        }
        List<Wire.BoundaryBus> buses = Handshake.boundary(grid, topology, members.get(member));
        List<String> ids = buses.stream().map(Wire.BoundaryBus::getId).toList();
        for (Wire.BoundaryBus bus : buses) {
            values[at++] = ids.indexOf(bus.getNode());
        }
        return values;
    }

    private static Wire.Hello withNodes(Wire.Hello hello, double[] values, int at) {
        Wire.Hello.Builder now = hello.toBuilder();
        for (int k = 0; k < hello.getBusesCount(); k++) {
            now.getBusesBuilder(k).setNode(hello.getBuses((int) values[at + k]).getId());
        }
        return now.build();
    }

    /** A tie is open if either end says so. Where both set its ratio or its shift, the earlier area's holds. */
    private void setTies(int member, double[] mine, double[] theirs, Map<Integer, Branch> set) {
        int at = 0;
        for (Branch tie : ties(member)) {
            Branch branch = first.network.branches().get(numberOf(tie));
            boolean isTurned = !Ties.find(hellos(member).get(1), grid.sharedId(tie))
                    .orElseThrow()
                    .getFromBus()
                    .equals(grid.sharedId(tie, tie.from()));
            for (int part = 0; part < 2; part++, at++) {
                double unchanged = part == 0 ? 1 : 0;
                boolean isMine = mine[at] != unchanged && (own < member || theirs[at] == unchanged);
                double value = isMine ? mine[at] : theirs[at];
                Complex factor = part == 0 ? new Complex(value, 0) : Complex.polar(1, value);
                branch = isMine || !isTurned
                        ? Ties.withTap(branch, branch.tap().times(factor))
                        : Ties.behindRatioAtTo(branch, factor.inverse());
            }
            set.put(
                    numberOf(tie),
                    branch.withService(Math.min(mine[at], theirs[at]) >= 0
                            && (branch.inService() || Math.max(mine[at], theirs[at]) > 0)));
            at++;
        }
    }
}
