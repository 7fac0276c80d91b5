package dev.tieline.grid.internal.ac;

import dev.tieline.estimator.internal.problem.Rows;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.internal.model.Metering;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.grid.internal.network.Terms;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.CsrBuilder;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.Products;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * The nonlinear equations of a set of meters, with their derivatives. Immutable.
 *
 * <p>A step (a, b) turns a node's voltage V into V (1 + a) exp(jb), and adds a + jb to a current. So Gauss-Newton moves as
 * in polar form, while the state stays rectangular and no row needs a sine. Each meter depends on one phasor F, its
 * voltage or current, through df = Re(g dF); a power also depends on its own bus's voltage.
 */
public final class Equations {
    private static final double DEGREES = Math.toDegrees(1);
    /** Below this, a current has no direction to speak of. */
    private static final double NO_CURRENT = 1e-9;

    /** The meter of each row. */
    final int[] meter;
    /** The pattern, the scales, and the Jacobian at the start. */
    final Rows rows;

    final int nodes;
    private final MeterType[] type;
    /** Rows at one place share a site: a phasor's terms, and which term is the bus's own. */
    private final int[] site;

    private final int[] termStart;
    private final int[] unknown;
    private final double[] coefficient;
    private final int[] ownTerm;
    private final double[] ratio;
    /** For a current's magnitude or angle, the row of the other at the same place, or -1. */
    private final int[] twin;
    /** The correlation of a row's error with that of the row before. */
    private final double[] correlation;

    private final int[] rowStart;
    private final double[] scale;

    public Equations(
            Metering metering, int[] chosen, Map<Integer, Map.Entry<Integer, Double>> correlations, double[] start) {
        Topology topology = metering.topology;
        meter = correlations.isEmpty() ? chosen : withPartnersAdjacent(chosen, correlations);
        nodes = topology.nodes();
        type = new MeterType[meter.length];
        site = new int[meter.length];
        twin = Ints.filled(meter.length, -1);
        correlation = new double[meter.length];
        ownTerm = new int[meter.length];
        ratio = new double[2 * meter.length];
        double[] sigmas = new double[meter.length];
        CsrBuilder sites = new CsrBuilder(meter.length);
        CsrBuilder pattern = new CsrBuilder(meter.length);
        Map<List<Integer>, Integer> polarCurrents = new HashMap<>();
        Terms terms = new Terms();
        Meter before = null;
        for (int row = 0, s = -1; row < meter.length; row++) {
            Meter m = metering.meters.get(meter[row]);
            if (before == null
                    || before.bus() != m.bus()
                    || before.branch() != m.branch()
                    || before.type().isVoltage() != m.type().isVoltage()) {
                topology.phasor(m, terms).addTo(sites);
                ownTerm[++s] = Arrays.binarySearch(terms.unknown, 0, terms.size, topology.node(m.bus()));
                ratio[2 * s] = topology.ratio(m.bus()).re();
                ratio[2 * s + 1] = topology.ratio(m.bus()).im();
            }
            terms.addTo(pattern);
            type[row] = m.type();
            site[row] = s;
            sigmas[row] = m.sigma();
            if (m.type() == MeterType.IM || m.type() == MeterType.IA) {
                Integer other = polarCurrents.put(List.of(m.bus(), m.branch()), row);
                if (other != null && type[other] != m.type()) {
                    twin[row] = other;
                    twin[other] = row;
                }
            }
            Map.Entry<Integer, Double> partner = correlations.isEmpty() ? null : correlations.get(meter[row]);
            correlation[row] =
                    partner != null && row > 0 && partner.getKey() == meter[row - 1] ? partner.getValue() : 0;
            before = m;
        }
        Csr phasors = sites.build(2 * topology.unknowns());
        termStart = phasors.start();
        unknown = phasors.index();
        coefficient = phasors.value();
        Csr jacobian = pattern.build(2 * topology.unknowns());
        rowStart = jacobian.start();
        scale = Doubles.filled(meter.length, 1);
        evaluate(start, new double[meter.length], 0, false, new double[meter.length], jacobian.value());
        rows = Rows.of(jacobian, sigmas, row -> metering.senseOfExact(meter[row]));
        System.arraycopy(rows.scale(), 0, scale, 0, scale.length);
    }

    public Csr jacobianAtStart() {
        return rows.h();
    }

    private static int[] withPartnersAdjacent(int[] chosen, Map<Integer, Map.Entry<Integer, Double>> correlations) {
        Map<Integer, Integer> follower = new HashMap<>();
        for (int i : chosen) {
            Map.Entry<Integer, Double> first = correlations.get(i);
            if (first != null && Arrays.binarySearch(chosen, first.getKey()) >= 0) {
                follower.put(first.getKey(), i);
            }
        }
        Set<Integer> followers = new HashSet<>(follower.values());
        return Arrays.stream(chosen)
                .filter(i -> !followers.contains(i))
                .flatMap(i -> follower.containsKey(i) ? IntStream.of(i, follower.get(i)) : IntStream.of(i))
                .toArray();
    }

    /**
     * Writes the whitened residuals, zero for missing readings, and the Jacobian's values.
     *
     * @param z the readings by row, from {@code offset} on
     * @param early whether currents are still too wrong to differentiate their magnitudes and angles. A pair is then
     *     linearised about its reading, and either one alone is left out
     * @param r by row, written from {@code offset} on
     */
    public void evaluate(double[] state, double[] z, int offset, boolean early, double[] r, double[] jacobian) {
        Local at = new Local();
        for (int row = 0; row < meter.length; row++) {
            int s = site[row];
            if (row == 0 || s != site[row - 1]) {
                at.move(s, state);
            }
            double reading = z[offset + row];
            double residual = early && (type[row] == MeterType.IM || type[row] == MeterType.IA)
                    ? at.aboutReading(type[row], reading, twin[row] < 0 ? Double.NaN : z[offset + twin[row]])
                    : at.residual(type[row], reading);
            double weight = scale[row];
            r[offset + row] = Double.isFinite(reading) ? weight * residual : 0;
            double re = weight * at.gRe;
            double im = weight * at.gIm;
            int from = rowStart[row];
            for (int k = 0, end = rowStart[row + 1] - from; k < end; k += 2) {
                jacobian[from + k] = re * at.moved[k] - im * at.moved[k + 1];
                jacobian[from + k + 1] = -re * at.moved[k + 1] - im * at.moved[k];
            }
            jacobian[from + 2 * ownTerm[s]] += weight * at.ownA;
            jacobian[from + 2 * ownTerm[s] + 1] += weight * at.ownB;
            if (correlation[row] != 0 && Double.isFinite(z[offset + row - 1]) && Double.isFinite(reading)) {
                decorrelate(row, r, offset + row, jacobian);
            }
        }
    }

    boolean hasCorrelations() {
        return Doubles.largest(correlation) > 0;
    }

    MeterType type(int row) {
        return type[row];
    }

    static boolean isPower(MeterType kind) {
        return kind == MeterType.P || kind == MeterType.Q;
    }

    /** The rows of P and Q as products; a part that no row reads goes to a spare one. */
    Products powers(int spare) {
        int[] form = new int[meter.length];
        int[] parts = Ints.filled(2 * meter.length, spare);
        int count = 0;
        for (int row = 0; row < meter.length; row++) {
            if (isPower(type[row])) {
                int part = type[row] == MeterType.P ? 0 : 1;
                count += count > 0 && form[count - 1] == site[row] && parts[2 * count - 2 + part] == spare ? 0 : 1;
                form[count - 1] = site[row];
                parts[2 * count - 2 + part] = row;
            }
        }
        int[] start = new int[count + 1];
        int[] own = new int[count];
        for (int k = 0; k < count; k++) {
            start[k + 1] = start[k] + (termStart[form[k] + 1] - termStart[form[k]]) / 2;
            own[k] = unknown[termStart[form[k]] + 2 * ownTerm[form[k]]];
        }
        Products powers = new Products(
                start, new int[start[count]], new int[start[count]], new double[2 * start[count]], own, parts);
        for (int k = 0; k < count; k++) {
            // The bus's voltage is its node's times a ratio, which moves to the current as its conjugate.
            int s = form[k];
            for (int p = start[k], t = termStart[s]; p < start[k + 1]; p++, t += 2) {
                powers.product()[p] = k;
                powers.column()[p] = unknown[t];
                powers.coefficient()[2 * p] = ratio[2 * s] * coefficient[t] + ratio[2 * s + 1] * coefficient[t + 1];
                powers.coefficient()[2 * p + 1] = ratio[2 * s] * coefficient[t + 1] - ratio[2 * s + 1] * coefficient[t];
            }
        }
        return powers;
    }

    /** The rows of voltage magnitudes. */
    Products.Sizes magnitudes() {
        int[] chosen = Ints.where(meter.length, row -> type[row] == MeterType.VM);
        int[] own = new int[chosen.length];
        double[] ratios = new double[chosen.length];
        Arrays.setAll(own, k -> unknown[termStart[site[chosen[k]]]]);
        Arrays.setAll(ratios, k -> new Complex(ratio[2 * site[chosen[k]]], ratio[2 * site[chosen[k]] + 1]).abs());
        return new Products.Sizes(chosen, own, ratios);
    }

    /** As {@link Products.Fit#evaluate}, in one lane, for rows that are no powers. */
    void fit(int[] chosen, double[] state, double[] z, int lane, Lanes r, Lanes gradient) {
        Local at = new Local();
        for (int row : chosen) {
            at.move(site[row], state);
            double residual = Double.isFinite(z[row]) ? scale[row] * at.residual(type[row], z[row]) : 0;
            r.set(row, lane, residual);
            for (int p = termStart[site[row]]; p < termStart[site[row] + 1]; p += 2) {
                gradient.add(
                        unknown[p],
                        lane,
                        scale[row] * residual * (at.gRe * coefficient[p] - at.gIm * coefficient[p + 1]));
                gradient.add(
                        unknown[p] + 1,
                        lane,
                        -scale[row] * residual * (at.gRe * coefficient[p + 1] + at.gIm * coefficient[p]));
            }
        }
    }

    /** Keeps of a row what the row before does not predict. */
    private void decorrelate(int row, double[] r, int at, double[] jacobian) {
        double rho = correlation[row];
        double rest = Math.sqrt(1 - rho * rho);
        r[at] = (r[at] - rho * r[at - 1]) / rest;
        int length = rowStart[row + 1] - rowStart[row];
        for (int p = rowStart[row]; p < rowStart[row + 1]; p++) {
            jacobian[p] = (jacobian[p] - rho * jacobian[p - length]) / rest;
        }
    }

    /** The quantities at one site, and the derivative of the row that was asked for last. */
    private final class Local {
        /** How F moves with each unknown's step. */
        double[] moved = new double[16];

        double fRe;
        double fIm;
        double vRe;
        double vIm;
        double gRe;
        double gIm;
        double ownA;
        double ownB;

        void move(int s, double[] state) {
            int from = termStart[s];
            int length = termStart[s + 1] - from;
            moved = length <= moved.length ? moved : new double[length];
            fRe = 0;
            fIm = 0;
            for (int k = 0; k < length; k += 2) {
                int u = unknown[from + k];
                double re = coefficient[from + k] * state[u] - coefficient[from + k + 1] * state[u + 1];
                double im = coefficient[from + k] * state[u + 1] + coefficient[from + k + 1] * state[u];
                fRe += re;
                fIm += im;
                moved[k] = u < 2 * nodes ? re : coefficient[from + k];
                moved[k + 1] = u < 2 * nodes ? im : coefficient[from + k + 1];
            }
            int own = unknown[from + 2 * ownTerm[s]];
            vRe = ratio[2 * s] * state[own] - ratio[2 * s + 1] * state[own + 1];
            vIm = ratio[2 * s] * state[own + 1] + ratio[2 * s + 1] * state[own];
        }

        private void derivative(double re, double im, double a, double b) {
            gRe = re;
            gIm = im;
            ownA = a;
            ownB = b;
        }

        double residual(MeterType kind, double reading) {
            double p = vRe * fRe + vIm * fIm;
            double q = vIm * fRe - vRe * fIm;
            if (kind == MeterType.P) {
                derivative(vRe, -vIm, p, -q);
                return reading - p;
            }
            if (kind == MeterType.Q) {
                derivative(vIm, vRe, q, p);
                return reading - q;
            }
            return phasorResidual(kind, reading);
        }

        private double phasorResidual(MeterType kind, double reading) {
            double size = Math.sqrt(fRe * fRe + fIm * fIm);
            // Without a current, take one that carries power into the branch.
            double overSize = 1 / (size > NO_CURRENT ? size : Math.sqrt(vRe * vRe + vIm * vIm));
            double cos = (size > NO_CURRENT ? fRe : vRe) * overSize;
            double sin = (size > NO_CURRENT ? fIm : vIm) * overSize;
            switch (kind) {
                case VM, IM -> {
                    derivative(cos, -sin, 0, 0);
                    return reading - size;
                }
                case VA, IA -> {
                    derivative(-sin * DEGREES * overSize, -cos * DEGREES * overSize, 0, 0);
                    return Quantities.wrap(reading - DEGREES * Math.atan2(sin, cos));
                }
                case V_RE, I_RE -> {
                    derivative(1, 0, 0, 0);
                    return reading - fRe;
                }
                default -> {
                    derivative(0, -1, 0, 0);
                    return reading - fIm;
                }
            }
        }

        /** The current's error along or across the phasor that was read: linear in the current. */
        double aboutReading(MeterType kind, double reading, double other) {
            double magnitude = kind == MeterType.IM ? reading : other;
            Complex unit = Complex.polar(1, kind == MeterType.IM ? other : reading);
            if (!(magnitude > NO_CURRENT && Double.isFinite(magnitude + unit.re()))) {
                derivative(0, 0, 0, 0);
            } else if (kind == MeterType.IM) {
                derivative(unit.re(), -unit.im(), 0, 0);
                return magnitude - (gRe * fRe - gIm * fIm);
            } else {
                derivative(-unit.im() * DEGREES / magnitude, -unit.re() * DEGREES / magnitude, 0, 0);
            }
            return gIm * fIm - gRe * fRe;
        }
    }

    /** Writes the state that a share of a step leads to. */
    public static void advance(double[] from, double[] step, double share, int nodes, double[] to) {
        for (int u = 0; u < 2 * nodes; u += 2) {
            double grown = 1 + share * step[u];
            double b = share * step[u + 1];
            double squared = b * b;
            // For the small turns of most steps, the series are exact to the last digit.
            boolean small = squared < 1e-4;
            double cos = grown * (small ? 1 - squared / 2 * (1 - squared / 12 * (1 - squared / 30)) : Math.cos(b));
            double sin = grown * (small ? b * (1 - squared / 6 * (1 - squared / 20)) : Math.sin(b));
            double re = from[u];
            to[u] = re * cos - from[u + 1] * sin;
            to[u + 1] = re * sin + from[u + 1] * cos;
        }
        for (int s = 2 * nodes; s < from.length; s++) {
            to[s] = from[s] + share * step[s];
        }
    }
}
