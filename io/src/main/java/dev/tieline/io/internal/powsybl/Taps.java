package dev.tieline.io.internal.powsybl;

import com.powsybl.iidm.network.PhaseTapChanger;
import com.powsybl.iidm.network.PhaseTapChangerStep;
import com.powsybl.iidm.network.RatioTapChanger;
import com.powsybl.iidm.network.TapChanger;
import com.powsybl.iidm.network.TapChangerStep;
import dev.tieline.grid.Branch;
import dev.tieline.io.internal.cases.NetworkDraft;
import java.util.List;
import java.util.OptionalInt;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The tap changers of a two-winding transformer, or of one leg of three.
 *
 * @param bare the section without them
 * @param mirrored whether the phase turns the other way than in IIDM
 */
record Taps(
        String id,
        PiSection bare,
        @Nullable RatioTapChanger ratio,
        @Nullable PhaseTapChanger phase,
        boolean mirrored) {
    /** A copy of a step, as PowSyBl's can change and holds on to its whole network. R, x, g and b are changes in percent. */
    record Step(double r, double x, double g, double b, double rho, double alpha) {
        static final Step NEUTRAL = new Step(0, 0, 0, 0, 1, 0);

        boolean isPossible() {
            return Double.isFinite(r + x + g + b + rho + alpha + 1 / rho);
        }
    }

    /** With the changers where a power flow left them, or else where they are set. */
    PiSection section() {
        return bare.stepped(present(ratio)).stepped(present(phase));
    }

    /**
     * Gives a branch the steps of each changer, with the other where it is.
     *
     * @param finish makes the branch of a section
     * @return false if a changer is left out, as one of its steps is none that a transformer can have
     */
    boolean addSteps(NetworkDraft draft, int branch, Function<PiSection, Branch> finish) {
        PiSection section = bare;
        Step tap = present(ratio);
        Step shift = present(phase);
        boolean taps = add(
                draft, branch, ratio, step -> finish.apply(section.stepped(step).stepped(shift)));
        boolean shifts = add(
                draft, branch, phase, step -> finish.apply(section.stepped(tap).stepped(step)));
        return taps && shifts;
    }

    private boolean add(
            NetworkDraft draft, int branch, @Nullable TapChanger<?, ?, ?, ?> changer, Function<Step, Branch> at) {
        if (changer == null) {
            return true;
        }
        List<Step> steps = IntStream.rangeClosed(changer.getLowTapPosition(), changer.getHighTapPosition())
                .mapToObj(position -> copy(changer.getStep(position)))
                .toList();
        if (!steps.stream().allMatch(Step::isPossible)) {
            return false;
        }
        draft.addSteps(
                branch,
                changer instanceof PhaseTapChanger,
                changer.getLowTapPosition(),
                steps.size(),
                k -> at.apply(steps.get(k)));
        return true;
    }

    private Step present(@Nullable TapChanger<?, ?, ?, ?> changer) {
        if (changer == null) {
            return Step.NEUTRAL;
        }
        OptionalInt solved = changer.findSolvedTapPosition();
        return copy(changer.getStep((solved.isPresent() ? solved : changer.findTapPosition())
                .orElseThrow(() -> new IllegalArgumentException("transformer " + id + " has no tap position"))));
    }

    private Step copy(TapChangerStep<?> step) {
        double alpha = step instanceof PhaseTapChangerStep shifting ? shifting.getAlpha() * (mirrored ? -1 : 1) : 0;
        return new Step(step.getR(), step.getX(), step.getG(), step.getB(), step.getRho(), alpha);
    }
}
