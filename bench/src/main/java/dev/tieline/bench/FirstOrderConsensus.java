package dev.tieline.bench;

import dev.tieline.grid.Areas;
import dev.tieline.grid.Branch;
import dev.tieline.grid.internal.simulation.Simulation;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.problem.Rows;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A first-order method in the role of Xie, Choi and Kar's. Each area keeps a copy of the whole state, and moves it towards
 * its neighbours' copies and down the gradient of its own readings, by a step that shrinks.
 */
final class FirstOrderConsensus {
    private final Case c;
    private final Areas areas;
    private final Rows rows;
    private final boolean[][] neighbours;

    FirstOrderConsensus(Case c, Areas areas) {
        this.c = c;
        this.areas = areas;
        rows = c.rows();
        neighbours = new boolean[areas.names().size()][areas.names().size()];
        for (Branch branch : c.network().branches()) {
            neighbours[areas.areaOf(branch.from())][areas.areaOf(branch.to())] = true;
            neighbours[areas.areaOf(branch.to())][areas.areaOf(branch.from())] = true;
        }
    }

    /** The owners' states after each count of iterations, with the steps that end nearest to the central answer. */
    List<double[]> tuned(int[] counts, double[] central) {
        double stiffest = IntStream.range(0, rows.count())
                .mapToDouble(i -> Math.pow(rows.h().norm(i), 2))
                .max()
                .orElseThrow();
        List<List<double[]>> runs = new ArrayList<>();
        for (double gradient : new double[] {0.1, 0.3, 0.6, 1, 1.5}) {
            for (double mixing : new double[] {0.1, 0.2, 0.3}) {
                for (double decay : new double[] {0, 0.5, 1}) {
                    runs.add(run(counts, gradient / stiffest, mixing, decay));
                }
            }
        }
        return Collections.min(
                runs,
                Comparator.comparingDouble(
                        run -> Doubles.largest(Simulation.distances(run.get(counts.length - 1), central))));
    }

    private List<double[]> run(int[] counts, double gradient, double mixing, double decay) {
        Csr h = rows.h();
        double[][] x = new double[neighbours.length][h.columns()];
        Arrays.stream(x).forEach(copy -> Arrays.setAll(copy, s -> 1 - s % 2));
        int[] areaOfRow =
                c.meters().stream().mapToInt(meter -> areas.areaOf(meter.bus())).toArray();
        List<double[]> states = new ArrayList<>();
        for (int t = 1; states.size() < counts.length; t++) {
            double[][] last = Arrays.stream(x).map(double[]::clone).toArray(double[][]::new);
            for (int k = 0; k < x.length; k++) {
                for (int l = 0; l < x.length; l++) {
                    if (neighbours[k][l] && k != l) {
                        Doubles.addScaled(mixing, last[l], x[k]);
                        Doubles.addScaled(-mixing, last[k], x[k]);
                    }
                }
            }
            double step = gradient / Math.pow(1 + t / 1e4, decay);
            for (int i = 0; i < areaOfRow.length; i++) {
                double pull = step * (c.readings()[i] * rows.scale()[i] - h.dot(i, last[areaOfRow[i]]));
                for (int p = h.start()[i]; p < h.start()[i + 1]; p++) {
                    x[areaOfRow[i]][h.index()[p]] += pull * h.value()[p];
                }
            }
            if (t == counts[states.size()]) {
                states.add(IntStream.range(0, h.columns())
                        .mapToDouble(s -> x[areas.areaOf(s / 2)][s])
                        .toArray());
            }
        }
        return states;
    }
}
