package dev.tieline.grid;

import java.util.AbstractList;
import java.util.List;
import java.util.Objects;
import java.util.RandomAccess;
import java.util.function.IntFunction;

/**
 * The steps of a transformer's ratio, or of its phase shift.
 *
 * @param branch the number of the transformer
 * @param shifts whether it is the changer of the phase shift
 * @param lowest the position of the first step
 * @param steps the branch at each position in turn, with any other changer as the network has it. Only the tap, the impedance and the shunts count
 */
public record TapChanger(int branch, boolean shifts, int lowest, List<Branch> steps) {
    /** Copies the steps, of which there must be one at least. */
    public TapChanger {
        steps = steps instanceof Computed ? steps : List.copyOf(steps);
        if (steps.isEmpty()) {
            throw new IllegalArgumentException("a tap changer needs a step");
        }
    }

    /**
     * A changer whose steps are made when they are asked for, as a large grid has millions and uses few.
     *
     * @param step gives the branch at each of so many steps, counted from 0; always the same one, and on any thread
     */
    public static TapChanger computed(int branch, boolean shifts, int lowest, int count, IntFunction<Branch> step) {
        return new TapChanger(branch, shifts, lowest, new Computed(Math.max(0, count), step));
    }

    /** The position of the last step. */
    public int highest() {
        return lowest + steps.size() - 1;
    }

    boolean has(double position) {
        return position >= lowest && position <= highest() && position == Math.rint(position);
    }

    private static final class Computed extends AbstractList<Branch> implements RandomAccess {
        private final int size;
        private final IntFunction<Branch> step;

        Computed(int size, IntFunction<Branch> step) {
            this.size = size;
            this.step = step;
        }

        @Override
        public Branch get(int index) {
            return step.apply(Objects.checkIndex(index, size));
        }

        @Override
        public int size() {
            return size;
        }
    }
}
