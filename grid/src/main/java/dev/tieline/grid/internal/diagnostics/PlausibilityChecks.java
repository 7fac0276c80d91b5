package dev.tieline.grid.internal.diagnostics;

import dev.tieline.grid.Bus;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.function.Predicate;

/** Looks in one frame for the classic mistakes of sign, unit and base. It only warns: readings are never altered. */
public final class PlausibilityChecks {
    private final Network network;
    private final List<Meter> meters;
    private final double[] z;
    private final List<String> warnings = new ArrayList<>();

    private PlausibilityChecks(Network network, List<Meter> meters, double[] z) {
        this.network = network;
        this.meters = meters;
        this.z = z;
    }

    public static List<String> find(Network network, List<Meter> meters, double[] readings) {
        PlausibilityChecks found = new PlausibilityChecks(network, meters, readings);
        found.voltages();
        found.sizes();
        found.signs();
        found.angles();
        return List.copyOf(found.warnings);
    }

    private int[] read(Predicate<Meter> which) {
        return Ints.where(z.length, i -> Double.isFinite(z[i]) && which.test(meters.get(i)));
    }

    /** Warns if at least this share of some meters, and one, pass a test. */
    private boolean warn(int[] among, double share, IntPredicate test, String what, String mend) {
        int[] hits = Arrays.stream(among).filter(test).toArray();
        boolean enough = hits.length > 0 && hits.length >= share * among.length;
        if (enough) {
            warnings.add(hits.length + " of " + among.length + " " + what + " (such as "
                    + meters.get(hits[0]).id() + "): " + mend);
        }
        return enough;
    }

    private void voltages() {
        double[] imaginary = Doubles.filled(network.buses().size(), Double.NaN);
        Arrays.stream(read(m -> m.type() == MeterType.V_IM))
                .forEach(i -> imaginary[meters.get(i).bus()] = z[i]);
        IntToDoubleFunction size = i -> meters.get(i).type() == MeterType.VM
                ? z[i]
                : Math.hypot(z[i], imaginary[meters.get(i).bus()]);
        int[] all = read(m -> m.type() == MeterType.VM || m.type() == MeterType.V_RE);
        warn(
                all,
                0,
                i -> Math.abs(size.applyAsDouble(i) - 0.585) < 0.06,
                "voltages are near 0.577 pu",
                "they look line-to-neutral. Give them the unit kV_ln or V_ln.");
        warn(
                all,
                0,
                i -> Math.abs(size.applyAsDouble(i) - 1.75) < 0.17,
                "voltages are near 1.73 pu",
                "they look line-to-line. Give them the unit kV or V.");
        warn(
                all,
                0,
                i -> size.applyAsDouble(i) > 3 || (size.applyAsDouble(i) < 0.002 && size.applyAsDouble(i) > 0.0005),
                "voltages are far from 1 pu",
                "they look like kV or V given as per unit, or as each other. Check the unit column.");
    }

    /** A reference bus that the case leaves at zero supplies all the others. */
    private double caseInjection(int meter) {
        Bus bus = network.buses().get(meters.get(meter).bus());
        Complex injection = bus.kind() != Bus.Kind.REFERENCE || bus.injection().re() != 0
                ? bus.injection()
                : network.buses().stream().map(Bus::injection).reduce(Complex.ZERO, Complex::minus);
        return meters.get(meter).type() == MeterType.P ? injection.re() : injection.im();
    }

    /** The injection meters of one type at loads, or at all buses, where the case gives one and the reading stands clear of the noise. */
    private int[] injections(MeterType type, boolean loads) {
        return Arrays.stream(read(m -> m.type() == type
                        && m.branch() == Meter.NO_BRANCH
                        && (!loads || network.buses().get(m.bus()).kind() == Bus.Kind.LOAD)))
                .filter(i -> caseInjection(i) != 0
                        && Math.abs(z[i]) > 3 * meters.get(i).sigma())
                .toArray();
    }

    private int[] loads(MeterType type) {
        return injections(type, true);
    }

    private void sizes() {
        // The voltage across a branch is its current times its impedance.
        IntPredicate impossible = i -> Math.abs(z[i])
                        * network.branches()
                                .get(meters.get(i).branch())
                                .impedance()
                                .abs()
                > 1;
        Predicate<Meter> power = m -> m.type() == MeterType.P || m.type() == MeterType.Q;
        String base = String.format(Locale.ROOT, "the base is %.4g MVA.", network.baseMva());
        warn(
                read(m -> m.branch() != Meter.NO_BRANCH
                        && !power.test(m)
                        && !m.type().isAngle()),
                0.1,
                impossible,
                "currents are more than their branches can carry",
                "they look like amperes given as per unit. Give them the unit A.");
        String mend =
                "they look like MW given as per unit, or per unit of another base. Give them the unit MW or Mvar; "
                        + base;
        if (!warn(
                read(m -> m.branch() != Meter.NO_BRANCH && power.test(m)),
                0.1,
                impossible,
                "flows are more than their branches can carry",
                mend)) {
            warn(
                    loads(MeterType.P),
                    0.7,
                    i -> Math.abs(Math.log(Math.abs(z[i] / caseInjection(i)))) > Math.log(6),
                    "injections differ from the case's over sixfold",
                    mend);
        }
    }

    private void signs() {
        String mend = "they look like load convention. An injection is generation minus load.";
        if (!warn(
                loads(MeterType.P).length > 0 ? loads(MeterType.P) : injections(MeterType.P, false),
                0.8,
                i -> z[i] * caseInjection(i) < 0,
                "active injections have the opposite sign to the case's",
                mend)) {
            warn(
                    loads(MeterType.Q),
                    0.8,
                    i -> z[i] * caseInjection(i) < 0,
                    "reactive injections have the opposite sign to the case's",
                    mend);
        }
    }

    /** Angles in radians all lie within a turn's 6.3, and spread far less than the case's or than currents' do. */
    private void angles() {
        int[] all = read(m -> m.type().isAngle() && !m.isLocalAngle());
        int[] voltages = read(m -> m.type() == MeterType.VA);
        if (all.length < 2 || Arrays.stream(all).anyMatch(i -> Math.abs(z[i]) > 6.3)) {
            return;
        }
        double read = spread(voltages, i -> z[i]);
        double expected = spread(
                voltages,
                i -> network.buses().get(meters.get(i).bus()).voltage().degrees());
        if ((expected > 1 && read < expected / 10) || all.length - voltages.length >= 4) {
            warn(
                    all,
                    0,
                    i -> true,
                    "angles lie within 6.3 of zero, closer than this grid's do",
                    "they look like radians given as degrees. Give them the unit rad.");
        }
    }

    private static double spread(int[] among, IntToDoubleFunction value) {
        double mean = Arrays.stream(among).mapToDouble(value).average().orElse(0);
        return Arrays.stream(among)
                .mapToDouble(i -> Math.abs(value.applyAsDouble(i) - mean))
                .average()
                .orElse(0);
    }
}
