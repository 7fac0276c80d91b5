package dev.tieline.grid.internal.network;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Network;
import dev.tieline.kernel.internal.arrays.Ints;

/** Disjoint sets, each known by its smallest member. */
public final class Components {
    private final int[] parent;

    public Components(int size) {
        parent = Ints.identity(size);
    }

    /** The islands of a network's buses. */
    public static Components ofBuses(Network network) {
        Components joined = new Components(network.buses().size());
        for (Branch branch : network.branches()) {
            if (branch.inService()) {
                joined.join(branch.from(), branch.to());
            }
        }
        return joined;
    }

    public int root(int member) {
        int at = member;
        while (parent[at] != at) {
            parent[at] = parent[parent[at]];
            at = parent[at];
        }
        return at;
    }

    public void join(int a, int b) {
        int first = root(a);
        int second = root(b);
        parent[Math.max(first, second)] = Math.min(first, second);
    }
}
