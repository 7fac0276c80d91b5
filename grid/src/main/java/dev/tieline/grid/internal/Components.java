package dev.tieline.grid.internal;

import dev.tieline.kernel.internal.Ints;

/** Disjoint sets, each known by its smallest member. */
final class Components {
    private final int[] parent;

    Components(int size) {
        parent = Ints.identity(size);
    }

    int root(int member) {
        int at = member;
        while (parent[at] != at) {
            parent[at] = parent[parent[at]];
            at = parent[at];
        }
        return at;
    }

    /** False if they were joined already. */
    boolean join(int a, int b) {
        int first = root(a);
        int second = root(b);
        parent[Math.max(first, second)] = Math.min(first, second);
        return first != second;
    }
}
