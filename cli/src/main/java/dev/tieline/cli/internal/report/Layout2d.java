package dev.tieline.cli.internal.report;

import dev.tieline.grid.Complex;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/** Places a graph's nodes so that distances on the page are like those along its edges, by stress majorization. */
final class Layout2d {
    private static final int ROUNDS = 120;

    private Layout2d() {}

    /** The x and the y of each node, wider than high. Time and memory grow with the square of the nodes. */
    static double[][] of(int nodes, List<int[]> edges) {
        double[][] wanted = distances(nodes, edges);
        double[][] place = start(wanted);
        for (int round = 0; round < ROUNDS; round++) {
            for (int i = 0; i < nodes && nodes > 1; i++) {
                relax(i, wanted[i], place[0], place[1]);
            }
        }
        return levelled(place[0], place[1]);
    }

    /** Hops between nodes. Islands lie a little further apart than any two nodes that are joined. */
    private static double[][] distances(int nodes, List<int[]> edges) {
        double[][] hops = new double[nodes][];
        Arrays.setAll(hops, i -> Doubles.filled(nodes, Double.POSITIVE_INFINITY));
        for (int[] edge : edges) {
            hops[edge[0]][edge[1]] = 1;
            hops[edge[1]][edge[0]] = 1;
        }
        for (int k = 0; k < nodes; k++) {
            hops[k][k] = 0;
            for (double[] from : hops) {
                for (int j = 0; j < nodes; j++) {
                    from[j] = Math.min(from[j], from[k] + hops[k][j]);
                }
            }
        }
        double apart = 1
                + 0.6
                        * Arrays.stream(hops)
                                .flatMapToDouble(Arrays::stream)
                                .filter(Double::isFinite)
                                .max()
                                .orElse(0);
        Arrays.stream(hops).forEach(row -> Arrays.setAll(row, j -> Double.isFinite(row[j]) ? row[j] : apart));
        return hops;
    }

    /** Each axis runs between two far nodes, which leaves few folds to undo. */
    private static double[][] start(double[][] hops) {
        Random random = new Random(1);
        int a = farthest(hops[0], hops[0]);
        int b = farthest(hops[a], hops[a]);
        int c = farthest(hops[a], hops[b]);
        int d = farthest(hops[c], hops[c]);
        double[][] place = new double[2][hops.length];
        Arrays.setAll(place[0], i -> (hops[a][i] - hops[b][i] + random.nextDouble()) / 2);
        Arrays.setAll(place[1], i -> (hops[c][i] - hops[d][i] + random.nextDouble()) / 2);
        return place;
    }

    private static int farthest(double[] first, double[] second) {
        return IntStream.range(0, first.length)
                .boxed()
                .max(Comparator.comparingDouble(i -> Math.min(first[i], second[i])))
                .orElseThrow();
    }

    private static void relax(int i, double[] wanted, double[] x, double[] y) {
        double sumX = 0;
        double sumY = 0;
        double sum = 0;
        for (int j = 0; j < x.length; j++) {
            if (j != i) {
                double dx = x[i] - x[j];
                double dy = y[i] - y[j];
                double stretch = wanted[j] / Math.sqrt(dx * dx + dy * dy + 1e-12);
                double weight = 1 / (wanted[j] * wanted[j]);
                sumX += weight * (x[j] + stretch * dx);
                sumY += weight * (y[j] + stretch * dy);
                sum += weight;
            }
        }
        x[i] = sumX / sum;
        y[i] = sumY / sum;
    }

    /** Turns the longer principal axis level. */
    private static double[][] levelled(double[] x, double[] y) {
        double meanX = Arrays.stream(x).average().orElseThrow();
        double meanY = Arrays.stream(y).average().orElseThrow();
        Complex moment = IntStream.range(0, x.length)
                .mapToObj(i -> new Complex(x[i] - meanX, y[i] - meanY))
                .map(z -> z.times(z))
                .reduce(Complex.ZERO, Complex::plus);
        Complex turn = Complex.polar(1, -moment.degrees() / 2);
        List<Complex> turned = IntStream.range(0, x.length)
                .mapToObj(i -> new Complex(x[i], y[i]).times(turn))
                .toList();
        return new double[][] {
            turned.stream().mapToDouble(Complex::re).toArray(),
            turned.stream().mapToDouble(Complex::im).toArray()
        };
    }
}
