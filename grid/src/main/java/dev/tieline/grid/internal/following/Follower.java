package dev.tieline.grid.internal.following;

import dev.tieline.grid.Network;
import dev.tieline.grid.internal.causes.Cause;
import dev.tieline.grid.internal.causes.TrueGrid;
import dev.tieline.grid.internal.network.Amendments;
import dev.tieline.grid.internal.network.Surroundings;
import dev.tieline.kernel.internal.arrays.Checks;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.BitSet;
import java.util.Set;

/** Follows the network from frame to frame. For a frame that changes nothing of a network as it was prepared, it allocates nothing. One owner. */
public final class Follower {
    private Networks networks;
    private final int readings;

    /** The controls' last values. The array is replaced when they change. */
    private double[] held;

    private final double[] latest;
    private Set<Cause> corrections = Set.of();

    /** The network as it is set, its islands, and which of those are dead. */
    private Network set;

    private Islands islands;
    private final BitSet dead = new BitSet();
    private Networks.Match match;
    private boolean opens;
    private boolean begun;

    public Follower(Networks networks) {
        this.networks = networks;
        readings = networks.first.model().readings();
        held = Doubles.filled(networks.controls.all.size(), Double.NaN);
        latest = held.clone();
        set = networks.first.model().topology().network();
        islands = networks.first.model().topology().surroundings.equals(Surroundings.NONE)
                ? networks.islands.get()
                : Islands.NONE;
        match = new Networks.Match(networks.first, Amendments.NONE);
    }

    /** Goes on from another's controls. */
    public Follower(Networks networks, Follower earlier) {
        this(networks);
        System.arraycopy(earlier.held, 0, latest, 0, latest.length);
    }

    /**
     * Moves on to a caller's frame, and returns it as its model takes it.
     *
     * @param branches those that are not as the network and its controls have them
     */
    public double[] next(double[] frame, Set<Cause> branches) {
        Checks.length("a frame", frame.length, networks.frameLength());
        boolean changed = networks.controls.hold(frame, latest) || !branches.equals(corrections) || !begun;
        begun = true;
        if (changed) {
            held = latest.clone();
            corrections = branches;
            Networks weighed = networks.weighed(held);
            if (!weighed.equals(networks)) {
                networks = weighed;
                match = new Networks.Match(weighed.first, Amendments.NONE);
            }
            setTo(TrueGrid.network(networks.controls.network(held), branches));
        }
        if (islands.judge(frame, dead) || changed || (opens && !networks.hasFewGaps(frame))) {
            match = networks.match(match.prepared(), islands.energised(set, dead), frame);
            opens = match.amendments().opened().length > 0;
        }
        return match.amendments().size() == 0 && frame.length == readings
                ? frame
                : match.amendments().appendTo(frame, readings);
    }

    private void setTo(Network network) {
        if (Amendments.differing(set.branches(), network.branches()).entrySet().stream()
                .anyMatch(branch -> branch.getValue().inService()
                        != set.branches().get(branch.getKey()).inService())) {
            islands = new Islands(network, networks.first.preparation().meters(), true);
            dead.clear();
        }
        set = network;
    }

    /** That of the last frame. */
    public Networks.Prepared prepared() {
        return match.prepared();
    }

    /** The value of each control in the last frame; not to be changed. */
    public double[] controls() {
        return held;
    }
}
