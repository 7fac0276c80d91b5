package dev.tieline.estimator;

import dev.tieline.estimator.internal.admm.Layout;
import dev.tieline.kernel.internal.arrays.Checks;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;

/** Which states each area works with, and which area reports each. It is all that areas know of each other. */
public final class Partition {
    private final Layout layout;

    private Partition(Layout layout) {
        this.layout = layout;
    }

    /**
     * Creates a partition.
     *
     * @param owner for each state, the area whose value is reported
     * @param states for each area, in ascending order, the states that it owns or that its readings depend on
     */
    public static Partition of(int[] owner, List<int[]> states) {
        int[][] copies = states.stream().map(int[]::clone).toArray(int[][]::new);
        for (int[] list : copies) {
            for (int i = 0; i < list.length; i++) {
                Objects.checkIndex(list[i], owner.length);
                if (i > 0 && list[i] <= list[i - 1]) {
                    throw new IllegalArgumentException(
                            "an area's states must ascend, but " + list[i] + " follows " + list[i - 1]);
                }
            }
        }
        for (int s = 0; s < owner.length; s++) {
            if (Arrays.binarySearch(copies[Objects.checkIndex(owner[s], copies.length)], s) < 0) {
                throw new IllegalArgumentException("area " + owner[s] + " owns state " + s + " but does not list it");
            }
        }
        return new Partition(new Layout(owner.clone(), copies, new double[owner.length]));
    }

    /** The same partition, with the state that the areas start from in place of zero. */
    public Partition withStart(double[] state) {
        Checks.length("state", state.length, layout.owner().length);
        return new Partition(new Layout(layout.owner(), layout.states(), state.clone()));
    }

    Layout layout() {
        return layout;
    }
}
