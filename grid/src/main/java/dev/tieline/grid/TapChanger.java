package dev.tieline.grid;

import java.util.List;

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
        steps = List.copyOf(steps);
        if (steps.isEmpty()) {
            throw new IllegalArgumentException("a tap changer needs a step");
        }
    }

    /** The position of the last step. */
    public int highest() {
        return lowest + steps.size() - 1;
    }

    boolean has(double position) {
        return position >= lowest && position <= highest() && position == Math.rint(position);
    }
}
