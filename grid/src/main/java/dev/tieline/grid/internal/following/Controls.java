package dev.tieline.grid.internal.following;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Control;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.TapChanger;
import dev.tieline.grid.internal.ac.Preparation;
import dev.tieline.grid.internal.network.FreeTap;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Sets a network by the values of its controls. Immutable. */
public final class Controls {
    /** A ratio or a shift that is within rounding of the branch's own. */
    private static final double SAME = 1e-12;

    public final List<Control> all;
    private final Network given;

    public Controls(Network given, List<Control> all) {
        this.given = given;
        this.all = all;
        Set<List<Object>> taken = new HashSet<>();
        for (Control control : all) {
            Control.Kind kind = control.kind();
            if (control.element() < 0
                    || (kind != Control.Kind.SIGMA
                            && control.element()
                                    >= (kind == Control.Kind.SHUNT_B ? given.buses() : given.branches()).size())) {
                throw new IllegalArgumentException(
                        "control " + control.id() + " names a bus or branch that the network lacks");
            }
            Control.Kind what = kind == Control.Kind.TAP_STEP
                    ? Control.Kind.TAP
                    : kind == Control.Kind.SHIFT_STEP ? Control.Kind.SHIFT : kind;
            if (kind != Control.Kind.STATUS && !taken.add(List.of(what, control.element()))) {
                throw new IllegalArgumentException("control " + control.id() + " sets what another does");
            }
        }
    }

    /** The branches that have a status; null if the network is fixed. */
    public @Nullable BitSet breakers() {
        BitSet breakers = new BitSet();
        all.stream()
                .filter(control -> control.kind() == Control.Kind.STATUS)
                .forEach(control -> breakers.set(control.element()));
        return all.isEmpty() ? null : breakers;
    }

    /** The transformers that have a control with a sigma, in the network's order. */
    public List<FreeTap> freeTaps() {
        Map<Integer, FreeTap> free = new TreeMap<>();
        for (Control control : all.stream().filter(each -> each.sigma() > 0).toList()) {
            int at = control.element();
            Branch branch = given.branches().get(at);
            if (Topology.lacksImpedance(branch, given) || branch.from() == branch.to()) {
                throw new IllegalArgumentException("control " + control.id() + " cannot be estimated, as branch "
                        + branch.id() + " has no impedance between two buses: give it no sigma");
            }
            boolean shifts = control.kind() == Control.Kind.SHIFT || control.kind() == Control.Kind.SHIFT_STEP;
            boolean steps = control.kind() == Control.Kind.TAP_STEP || control.kind() == Control.Kind.SHIFT_STEP;
            double sigma = control.sigma()
                    * (steps ? stepSize(given.tapChanger(at, shifts).orElseThrow()) : 1);
            FreeTap other = free.getOrDefault(at, new FreeTap(at, 0, 0));
            if (sigma > 0) {
                free.put(
                        at,
                        shifts
                                ? new FreeTap(at, other.ratioSigma(), Math.toRadians(sigma))
                                : new FreeTap(at, sigma, other.shiftSigma()));
            }
        }
        return List.copyOf(free.values());
    }

    /** The mean, of the ratio or in degrees. */
    private static double stepSize(TapChanger changer) {
        Complex first = changer.steps().get(0).tap();
        Complex last = changer.steps().get(changer.steps().size() - 1).tap();
        return Math.abs(changer.shifts() ? last.times(first.inverse()).degrees() : last.abs() - first.abs())
                / Math.max(1, changer.steps().size() - 1);
    }

    /** Puts the values that follow a frame's readings in place of the earlier ones, unless they are missing; and says whether any has changed. */
    boolean hold(double[] frame, double[] held) {
        boolean changed = false;
        for (int k = 0; k < held.length; k++) {
            double value = frame[frame.length - held.length + k];
            if (!Double.isNaN(value) && value != held[k]) {
                all.get(k).fault(value, given).ifPresent(cause -> {
                    throw new IllegalArgumentException(cause);
                });
                held[k] = value;
                changed = true;
            }
        }
        return changed;
    }

    /** Some meters with the sigmas that the values give; the same list if they have those. */
    List<Meter> meters(List<Meter> some, double[] values) {
        int[] changed = Ints.where(
                values.length,
                k -> all.get(k).kind() == Control.Kind.SIGMA
                        && !Double.isNaN(values[k])
                        && values[k] != some.get(all.get(k).element()).sigma());
        List<Meter> weighed = changed.length == 0 ? some : new ArrayList<>(some);
        for (int k : changed) {
            weighed.set(
                    all.get(k).element(),
                    Preparation.withSigma(some.get(all.get(k).element()), values[k]));
        }
        return weighed;
    }

    /** Where a value is NaN, the given network's holds. A branch with several breakers is open if any is. */
    public Network network(double[] values) {
        Map<Integer, Bus> buses = new HashMap<>();
        Map<Integer, Branch> branches = new HashMap<>();
        BitSet open = new BitSet();
        for (int k : Ints.where(values.length, each -> !Double.isNaN(values[each]))) {
            Control control = all.get(k);
            int at = control.element();
            if (control.kind() == Control.Kind.SHUNT_B) {
                Bus bus = given.buses().get(at);
                buses.put(at, bus.withShunt(new Complex(bus.shunt().re(), values[k])));
            } else if (control.kind() != Control.Kind.SIGMA) {
                open.set(at, open.get(at) || (control.kind() == Control.Kind.STATUS && values[k] == 0));
                branches.put(
                        at,
                        set(branches.getOrDefault(at, given.branches().get(at)), control, values[k], !open.get(at)));
            }
        }
        // An element that is as it was stays the same object, which is quick to compare.
        buses.entrySet().removeIf(bus -> bus.getValue().equals(given.buses().get(bus.getKey())));
        branches.entrySet()
                .removeIf(branch -> branch.getValue().equals(given.branches().get(branch.getKey())));
        return buses.isEmpty() && branches.isEmpty() ? given : given.with(buses, branches);
    }

    private Branch set(Branch branch, Control control, double value, boolean closed) {
        Complex tap = branch.tap();
        return switch (control.kind()) {
            case STATUS -> branch.withService(closed);
            case TAP -> Math.abs(value - tap.abs()) < SAME ? branch : branch.withTap(value, tap.degrees());
            case SHIFT -> Math.abs(value - tap.degrees()) < SAME ? branch : branch.withTap(tap.abs(), value);
            case TAP_STEP, SHIFT_STEP -> {
                TapChanger changer = given.tapChanger(control.element(), control.kind() == Control.Kind.SHIFT_STEP)
                        .orElseThrow();
                yield stepped(
                        branch,
                        given.branches().get(control.element()),
                        changer.steps().get((int) value - changer.lowest()));
            }
            case SHUNT_B, SIGMA -> branch;
        };
    }

    /** Changes a branch by the factors by which a step differs from the network's own, so that two changers multiply. */
    private static Branch stepped(Branch branch, Branch own, Branch step) {
        return new Branch(
                branch.id(),
                branch.from(),
                branch.to(),
                scaled(branch.impedance(), own.impedance(), step.impedance()),
                scaled(branch.fromShunt(), own.fromShunt(), step.fromShunt()),
                scaled(branch.toShunt(), own.toShunt(), step.toShunt()),
                branch.tap().equals(own.tap())
                        ? step.tap()
                        : branch.tap().times(step.tap()).times(own.tap().inverse()),
                branch.inService());
    }

    private static Complex scaled(Complex value, Complex own, Complex step) {
        return value.equals(own)
                ? step
                : new Complex(
                        own.re() == 0 ? step.re() : value.re() * step.re() / own.re(),
                        own.im() == 0 ? step.im() : value.im() * step.im() / own.im());
    }
}
