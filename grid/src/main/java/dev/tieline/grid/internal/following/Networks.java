package dev.tieline.grid.internal.following;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Control;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.ac.Preparation;
import dev.tieline.grid.internal.model.GridModel;
import dev.tieline.grid.internal.network.Amendments;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Lazy;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Supplier;

/** The models of an estimator: that of the network as it was given, and the last few of others that frames have needed. Safe to share. */
public final class Networks {
    /** A breaker that goes to and fro finds both its models, and each is as large as the first. */
    private static final int CAPACITY = 3;

    /** Amended rows go one by one, and each open branch adds to every frame's test of observability. Beyond these counts, a preparation pays. */
    private static final int BUSES_PER_AMENDMENT = 20;

    private static final int FEWEST_AMENDMENTS = 64;
    private static final int MOST_OPENED = 16;

    /** That test's cost grows as the cube of the missing rows, of which pseudo-measurements bring many. */
    private static final int MOST_GAPS = 400;

    public final Controls controls;
    public final Prepared first;
    final Supplier<Islands> islands;
    private final Deque<Prepared> recent = new ArrayDeque<>();
    private final LongAdder preparations;

    /** A model, and what it was made from. */
    public record Prepared(Preparation preparation, GridModel model) {
        Prepared(Preparation preparation) {
            this(preparation, preparation.model());
        }
    }

    /** A model for a frame's network, and what it must amend for that. */
    record Match(Prepared prepared, Amendments amendments) {}

    public Networks(Preparation preparation, List<Control> all) {
        this(preparation, all, new LongAdder());
    }

    private Networks(Preparation preparation, List<Control> all, LongAdder preparations) {
        this.preparations = preparations;
        for (Control control : all) {
            if (control.kind() == Control.Kind.SIGMA
                    && control.element() >= preparation.meters().size()) {
                throw new IllegalArgumentException("control " + control.id() + " names no meter");
            }
        }
        Network network = preparation.topology().network();
        controls = new Controls(network, all);
        first = new Prepared(preparation);
        islands = new Lazy<>(() -> new Islands(network, preparation.meters(), !all.isEmpty()));
    }

    /** Those for the sigmas that some values of the controls give. */
    Networks weighed(double[] values) {
        Preparation own = first.preparation;
        List<Meter> meters = controls.meters(own.meters(), values);
        if (meters.equals(own.meters())) {
            return this;
        }
        preparations.increment();
        return new Networks(
                new Preparation(own.topology(), meters, own.options(), own.contextAfter(first.model), own.dc()),
                controls.all,
                preparations);
    }

    /** The length of a caller's frame. */
    public int frameLength() {
        return first.model.readings() + controls.all.size();
    }

    /** How many models have been prepared. */
    public long preparations() {
        return 1 + preparations.sum();
    }

    /** Keeps the present model where it can. The choice depends on nothing but its arguments, so neither do results. */
    Match match(Prepared present, Network network, double[] frame) {
        Optional<Match> found = take(present, network, frame).or(() -> take(first, network, frame));
        for (int attempt = 0; found.isEmpty() && attempt < 2 && present.model.takesAmendments(); attempt++) {
            Network base = base(present.model, network, attempt == 0);
            if (Amendments.between(new Topology(base), network)
                    .filter(changes -> isFew(changes, network, frame))
                    .isPresent()) {
                found = take(prepare(base), network, frame);
            }
        }
        return found.orElseGet(() -> new Match(prepare(network), Amendments.NONE));
    }

    private Optional<Match> take(Prepared prepared, Network network, double[] frame) {
        GridModel model = prepared.model;
        return Amendments.between(model.topology(), network)
                .filter(changes -> changes.size() == 0
                        || (model.takesAmendments()
                                && isFew(changes, network, frame)
                                && Arrays.stream(changes.opened()).allMatch(k -> canOpen(model, k))))
                .map(changes -> new Match(prepared, changes));
    }

    private boolean canOpen(GridModel model, int branch) {
        BitSet breakers = first.preparation.options().breakers();
        return breakers != null
                && breakers.get(branch)
                && model.canOpen(model.topology().network().branches().get(branch));
    }

    private boolean isFew(Amendments changes, Network network, double[] frame) {
        int opened = changes.opened().length;
        return changes.size() <= Math.max(FEWEST_AMENDMENTS, network.buses().size() / BUSES_PER_AMENDMENT)
                && (opened == 0 || (opened <= MOST_OPENED && hasFewGaps(frame)));
    }

    /** Whether a frame can be taken with branches opened. */
    boolean hasFewGaps(double[] frame) {
        int gaps = 0;
        for (int i = 0; i < first.model.readings(); i++) {
            gaps += Double.isFinite(frame[i]) ? 0 : 1;
        }
        return gaps + (first.preparation.options().pseudo() > 0 ? first.model.readings() : 0) <= MOST_GAPS;
    }

    /**
     * A network to prepare for another: it keeps those values of the present model that can be amended, so that it is the same whenever a
     * breaker comes back; and maybe the branches that can be opened, so that they can close again.
     */
    private Network base(GridModel present, Network network, boolean keepsClosed) {
        Network old = present.topology().network();
        Map<Integer, Bus> buses = Amendments.differing(network.buses(), old.buses());
        buses.replaceAll(
                (number, bus) -> bus.withKind(network.buses().get(number).kind()));
        Map<Integer, Branch> branches = Amendments.differing(network.branches(), old.branches());
        branches.entrySet()
                .removeIf(branch -> !Amendments.isAmendment(
                                present.topology(),
                                branch.getValue(),
                                network.branches().get(branch.getKey()))
                        || (!network.branches().get(branch.getKey()).inService()
                                && !(keepsClosed && canOpen(present, branch.getKey()))));
        return network.with(buses, branches);
    }

    private Prepared prepare(Network network) {
        synchronized (recent) {
            for (Prepared known : recent) {
                Network other = known.model.topology().network();
                if (other.branches().equals(network.branches()) && other.buses().equals(network.buses())) {
                    recent.remove(known);
                    recent.addFirst(known);
                    return known;
                }
            }
        }
        Prepared made = new Prepared(first.preparation.on(network, first.model));
        preparations.increment();
        synchronized (recent) {
            recent.addFirst(made);
            if (recent.size() > CAPACITY) {
                recent.removeLast();
            }
        }
        return made;
    }
}
