package dev.tieline.kernel.internal.dense;

import java.util.Arrays;

/**
 * Anderson's acceleration of a fixed-point iteration (Walker and Ni, SIAM J. Numer. Anal. 49, 2011), for several frames
 * at once. Each area keeps its own {@link History}; only inner products are summed over all of them.
 */
public final class Anderson {
    static final int DEPTH = 10;

    private final int frames;
    /** For each frame, the inner products of the last changes in the residual. */
    private final Dense[] gram;

    private int steps;

    public Anderson(int frames) {
        this.frames = frames;
        gram = new Dense[frames];
        Arrays.setAll(gram, k -> new Dense(DEPTH, DEPTH));
    }

    private static int depth(int steps) {
        return Math.min(DEPTH, steps);
    }

    /** The length of the next step's sums: each change with the newest one, and with the residual. */
    public int sums() {
        return 2 * depth(steps) * frames;
    }

    /** How much of each change to take off, by frame; this minimises the residual that the history predicts. */
    public Dense mixture(double[] sums, boolean[] open) {
        int depth = depth(steps);
        int newest = (steps++ + DEPTH - 1) % DEPTH;
        Dense mixture = new Dense(frames, depth);
        for (int k = 0; k < frames; k++) {
            if (!open[k]) {
                continue;
            }
            Dense normal = new Dense(depth, depth);
            Dense right = new Dense(1, depth);
            for (int j = 0; j < depth; j++) {
                gram[k].values()[j * DEPTH + newest] = sums[2 * j * frames + k];
                gram[k].values()[newest * DEPTH + j] = sums[2 * j * frames + k];
                right.add(0, j, sums[(2 * j + 1) * frames + k]);
            }
            for (int j = 0; j < depth; j++) {
                System.arraycopy(gram[k].values(), j * DEPTH, normal.values(), j * depth, depth);
                normal.add(j, j, 1e-9 * normal.get(j, j) + Double.MIN_NORMAL);
            }
            // Any mixture is valid, and this matrix is regularised on purpose.
            right.solve(normal.cholesky(shift -> {}));
            for (int j = 0; j < depth; j++) {
                mixture.add(k, j, right.get(0, j));
            }
        }
        return mixture;
    }

    /** One area's share of the last iterates. Its arrays have the frames side by side. */
    public static final class History {
        private final int frames;
        private final double[][] residualChange;
        private final double[][] imageChange;
        private final double[] residual;
        private final double[] image;
        private int steps;

        public History(int frames, int length) {
            this.frames = frames;
            residualChange = new double[DEPTH][length];
            imageChange = new double[DEPTH][length];
            residual = new double[length];
            image = new double[length];
        }

        /** An empty history of this shape: this one, if it has it. */
        public History restart(int newFrames, int length) {
            steps = 0;
            return newFrames == frames && length == image.length ? this : new History(newFrames, length);
        }

        /** Records what an iterate maps to. Returns this area's sums, and after them each frame's squared residual. */
        public double[] record(double[] iterate, double[] newImage) {
            int depth = depth(steps);
            int newest = (steps++ + DEPTH - 1) % DEPTH;
            for (int i = 0; i < image.length; i++) {
                residualChange[newest][i] = newImage[i] - iterate[i] - residual[i];
                imageChange[newest][i] = newImage[i] - image[i];
                residual[i] = newImage[i] - iterate[i];
                image[i] = newImage[i];
            }
            double[] sums = new double[(2 * depth + 1) * frames];
            for (int j = 0; j < depth; j++) {
                addProducts(residualChange[j], residualChange[newest], sums, 2 * j * frames);
                addProducts(residualChange[j], residual, sums, (2 * j + 1) * frames);
            }
            addProducts(residual, residual, sums, 2 * depth * frames);
            return sums;
        }

        /** Writes the next iterate of the open frames. */
        public void advance(Dense mixture, boolean[] open, double[] iterate) {
            double[] next = image.clone();
            double[] shares = mixture.values();
            for (int j = 0; j < mixture.columns(); j++) {
                for (int at = 0; at < next.length; at += frames) {
                    for (int k = 0; k < frames; k++) {
                        next[at + k] -= shares[j * frames + k] * imageChange[j][at + k];
                    }
                }
            }
            for (int at = 0; at < next.length; at += frames) {
                for (int k = 0; k < frames; k++) {
                    iterate[at + k] = open[k] ? next[at + k] : iterate[at + k];
                }
            }
        }

        private void addProducts(double[] a, double[] b, double[] sums, int from) {
            for (int at = 0; at < a.length; at += frames) {
                for (int k = 0; k < frames; k++) {
                    sums[from + k] += a[at + k] * b[at + k];
                }
            }
        }
    }
}
