package dev.tieline.kernel.internal.simd;

import dev.tieline.kernel.internal.arrays.IntList;
import org.jspecify.annotations.Nullable;

/** Some values of {@link Lanes}, such as the missing readings, as a list that costs nothing while it is empty. One owner. */
public final class Mask {
    private final IntList indices = new IntList();
    private final IntList lanes = new IntList();
    private final Stretches.Action adding = this::add;

    public void clear() {
        indices.clear();
        lanes.clear();
    }

    /** Adds a value whose index is not below any so far. */
    public void add(int index, int lane) {
        indices.add(index);
        lanes.add(lane);
    }

    /** Becomes the values that are NaN or infinite. */
    public void findIn(Lanes values) {
        clear();
        for (int from = 0; from < values.length(); from += Stretches.LENGTH) {
            values.beyond(Double.MAX_VALUE, from, Stretches.end(from, values.length()), adding);
        }
    }

    public boolean isEmpty() {
        return indices.size() == 0;
    }

    /** Zeroes its values within a stretch, in lanes that hold the indices from {@code base} on. */
    public void apply(Lanes values, int base, int from, int to) {
        for (int p = indices.countBelow(from); p < indices.size() && indices.get(p) < to; p++) {
            values.set(indices.get(p) - base, lanes.get(p), 0);
        }
    }

    /** Gives its values within a stretch those that an array has at their indices; without one, zero. */
    public void set(Lanes values, double @Nullable [] byIndex, int from, int to) {
        for (int p = indices.countBelow(from); p < indices.size() && indices.get(p) < to; p++) {
            values.set(indices.get(p), lanes.get(p), byIndex == null ? 0 : byIndex[indices.get(p)]);
        }
    }
}
