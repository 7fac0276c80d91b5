package dev.tieline.grid.internal.ac;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Meter;
import dev.tieline.grid.internal.network.Amendments;
import dev.tieline.grid.internal.network.Terms;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.CsrBuilder;
import dev.tieline.kernel.internal.newton.Equations;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** What a frame's {@link Amendments} make of the rows of {@link AcEquations}. Frames are by row. Immutable. */
final class AmendedRows {
    private final AcEquations equations;
    private final Topology base;

    /** By bus, the rows that depend on a current there. */
    private final Map<Integer, List<Integer>> rowsAt;

    AmendedRows(AcEquations equations) {
        this.equations = equations;
        base = equations.metering.topology;
        rowsAt = IntStream.range(0, equations.meter.length)
                .boxed()
                .filter(row -> !equations.ofVoltage[row])
                .collect(Collectors.groupingBy(row -> equations.meter(row).bus()));
    }

    /** Gives each row that a frame amends with its new F, in the order of its entries and two values for each. A flow on an open branch is missing, and stays as it is. */
    void forEach(double[] frame, BiConsumer<Integer, double[]> action) {
        forEach(Amendments.read(frame, equations.meter.length, base.network()), action);
    }

    private void forEach(Amendments amendments, BiConsumer<Integer, double[]> action) {
        Topology topology = amendments.applyTo(base);
        Terms terms = new Terms();
        IntStream.concat(
                        amendments.buses().keySet().stream().mapToInt(bus -> bus),
                        amendments.branches().values().stream().flatMapToInt(b -> IntStream.of(b.from(), b.to())))
                .distinct()
                .boxed()
                .flatMap(bus -> rowsAt.getOrDefault(bus, List.of()).stream())
                .forEach(row -> {
                    Meter meter = equations.meter(row);
                    Branch own = amendments.branches().get(meter.branch());
                    if (meter.branch() == Meter.NO_BRANCH || (own != null && own.inService())) {
                        action.accept(row, form(row, topology.phasor(meter, terms)));
                    }
                });
    }

    /** Both the terms and the row's entries ascend, and the entries include the terms. */
    private double[] form(int row, Terms terms) {
        Csr forms = equations.forms;
        Complex factor = equations.factor(equations.meter(row));
        double[] values = new double[forms.start()[row + 1] - forms.start()[row]];
        for (int at = 0, k = 0; k < terms.size; at += 2) {
            if (forms.index()[forms.start()[row] + at] == 2 * terms.unknown[k]) {
                Complex value = new Complex(terms.re[k], terms.im[k]).times(factor);
                values[at] = value.re();
                values[at + 1] = value.im();
                k++;
            }
        }
        return values;
    }

    /** The injections beside a frame's open branches. Taps and shunts stay as they were, like those of the rows that rank is judged on. */
    Equations.@Nullable Thinned thinned(double[] frame) {
        Map<Integer, Branch> opened = new TreeMap<>();
        for (int k :
                Amendments.read(frame, equations.meter.length, base.network()).opened()) {
            opened.put(k, base.network().branches().get(k).withService(false));
        }
        Map<Integer, double[]> forms = new TreeMap<>();
        forEach(new Amendments(Map.of(), opened), (row, form) -> {
            if (Double.isFinite(frame[row])) {
                forms.put(row, form);
            }
        });
        CsrBuilder h = new CsrBuilder(forms.size());
        forms.forEach((row, form) -> addAtStart(row, form, h));
        return forms.isEmpty()
                ? null
                : new Equations.Thinned(
                        forms.keySet().stream().mapToInt(row -> row).toArray(), h.build(equations.start().length));
    }

    /** The row of {@link AcEquations#rows} for another F. */
    private void addAtStart(int row, double[] form, CsrBuilder h) {
        int[] index = Arrays.copyOfRange(
                equations.forms.index(),
                equations.forms.start()[row],
                equations.forms.start()[row + 1]);
        double[] start = equations.start();
        int own = 2 * equations.node[row];
        Complex voltage = new Complex(start[own], start[own + 1]);
        Complex value = Complex.ZERO;
        for (int at = 0; at < form.length; at += 2) {
            value = value.plus(
                    new Complex(form[at], form[at + 1]).times(new Complex(start[index[at]], start[index[at] + 1])));
        }
        AcEquations.Kind kind = equations.kind[row];
        Complex slope =
                switch (kind) {
                    case PART -> Complex.ONE;
                    case POWER -> voltage;
                    case SIZE -> voltage.times(Anchors.LAGGING);
                    case ANGLE -> voltage.times(Anchors.LAGGING).times(new Complex(0, 1));
                };
        boolean balance = kind == AcEquations.Kind.PART
                && !equations.phasors
                && equations.meter[row] >= equations.metering.readings;
        Complex ofOwn = kind == AcEquations.Kind.POWER
                ? value
                : balance ? value.times(voltage.inverse()).conjugate().times(-1) : Complex.ZERO;
        for (int at = 0; at < form.length; at += 2) {
            Complex entry =
                    slope.times(new Complex(form[at], -form[at + 1])).plus(index[at] == own ? ofOwn : Complex.ZERO);
            h.add(index[at], entry.re());
            h.add(index[at] + 1, entry.im());
        }
        h.endRow();
    }
}
