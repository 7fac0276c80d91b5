package dev.tieline.kernel.internal.dense;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.tieline.kernel.internal.arrays.Doubles;
import org.junit.jupiter.api.Test;

class AndersonTest {
    private static final int SIZE = 6;

    /** Iterates x = ax + 1 - a in each frame, for rates a up to 0.999, with the values split between two areas. All tend to 1. */
    private static double[][] iterate(boolean[] open, int steps) {
        int frames = open.length;
        Anderson anderson = new Anderson(frames);
        double[][] x = new double[2][frames * SIZE / 2];
        Anderson.History[] areas = {new Anderson.History(frames, x[0].length), new Anderson.History(frames, x[1].length)
        };
        for (int step = 0; step < steps; step++) {
            double[] sums = new double[anderson.sums() + frames];
            for (int area = 0; area < 2; area++) {
                double[] image = new double[x[area].length];
                for (int i = 0; i < image.length; i++) {
                    double rate = 0.999 - 0.3 * (area * SIZE / 2 + i / frames) / (1 + i % frames);
                    image[i] = rate * x[area][i] + 1 - rate;
                }
                Doubles.addScaled(1, areas[area].record(x[area], image), sums);
            }
            Dense mixture = anderson.mixture(sums, open);
            for (int area = 0; area < 2; area++) {
                areas[area].advance(mixture, open, x[area]);
            }
        }
        return x;
    }

    /** The plain iteration would be 2% of the way. These steps also wrap the history around. */
    @Test
    void reachesASlowFixedPointInAFewStepsForEachUnknown() {
        for (double[] area : iterate(new boolean[] {true, true}, 2 * Anderson.DEPTH + 3)) {
            assertArrayEquals(Doubles.filled(area.length, 1), area, 1e-6);
        }
    }

    @Test
    void framesDoNotMixAndAClosedOneStays() {
        double[][] alone = iterate(new boolean[] {true}, 5);
        double[][] beside = iterate(new boolean[] {true, false, true}, 5);
        for (int i = 0; i < alone[0].length; i++) {
            assertEquals(alone[0][i], beside[0][3 * i]);
            assertEquals(0, beside[0][3 * i + 1]);
        }
    }
}
