package dev.tieline.estimator.internal.admm;

import dev.tieline.estimator.Settings;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.cholesky.Factor;
import dev.tieline.kernel.internal.dense.Dense;
import java.util.Arrays;

/**
 * An area's gain for one set of weights, condensed onto its boundary, with the penalty matrix of each link.
 *
 * <p>The best penalty is the Schur complement that the rest of the grid shows through the link. So in a <em>penalty update</em> each area
 * tells each neighbour its own Schur complement onto their shared states, with its other links' penalties included.
 */
final class Condensation {
    /** Added to every penalty, as a share of a weak reading's curvature, so that an area with nothing to say is solvable. */
    private static final double FLOOR = 1e-3;
    /**
     * The most that holds an undetermined state: a standard deviation of 30. Rows tie such states to determined ones, which only a neighbour
     * may read, and weakly; so a hold that followed the area's own rows would keep those from their minimum.
     */
    private static final double MOST_HOLDING = 1e-3;

    /** Both are at least this share of the state's own curvature. Below it a pivot is noise, which can make a Schur complement negative. */
    private static final double ROUNDING = 3 * Factor.NOISE;

    /** Rounding leaves a message this uncertain, as a share of the penalty that is subtracted to get it. */
    private static final double DOUBT = 1e-5;

    final Factor factor;
    /** For each link, what this area is penalised by. */
    final Dense[] penalty;
    /** For each link, R with R Rᵀ the sum of both sides' penalties. Messages are measured in these units. */
    final Dense[] root;

    final Dense[] rootTransposed;
    /** The Cholesky factor of the boundary's gain with all penalties. */
    Dense whole = new Dense(0, 0);

    /** The largest variance of a shared state, which turns a mismatch into an error. */
    double variance;

    private final Area area;
    /** For each link, where its states are on the boundary. */
    private final int[][] places;
    /** For each link, what the neighbour is penalised by. */
    private final Dense[] sent;

    private final int size;
    private Dense schur = new Dense(0, 0);
    private double floor = 1;

    /** The squared norm of each state's column. */
    private double[] stiffness = {};

    Condensation(Area area, Analysis analysis, int[][] places) {
        this.area = area;
        this.places = places;
        factor = new Factor(analysis);
        size = analysis.slots() - analysis.eliminatedSlots();
        penalty = new Dense[places.length];
        sent = new Dense[places.length];
        root = new Dense[places.length];
        rootTransposed = new Dense[places.length];
        forgetPenalties();
    }

    /** Goes back to the paper's penalty, so that what follows does not depend on earlier frames. */
    void forgetPenalties() {
        Arrays.setAll(
                penalty,
                l -> Dense.identity(places[l].length, Settings.defaults().penalty()));
        System.arraycopy(penalty, 0, sent, 0, penalty.length);
    }

    /** Takes another's penalties as the first guess. */
    void adopt(Condensation other) {
        System.arraycopy(other.penalty, 0, penalty, 0, penalty.length);
        System.arraycopy(other.sent, 0, sent, 0, sent.length);
    }

    /** Eliminates the interior. {@code soft} is the curvature of a weak reading, and the rest is by state. */
    void compute(BlockMatrix h, double[] weights, double soft, double[] stiffness, double[] damping) {
        Analysis analysis = h.analysis();
        floor = FLOOR * soft;
        this.stiffness = stiffness;
        double[] diagonal = new double[analysis.slots()];
        for (int s = 0; s < area.states.length; s++) {
            diagonal[analysis.slot(s)] = holding(s) + damping[s];
        }
        factor.compute(h, weights, diagonal);
        schur = new Dense(size, size, factor.schurComplement());
    }

    /** What is added to a state's diagonal, to hold one that is undetermined and that no penalty holds. */
    double holding(int state) {
        return area.undetermined[state] && !area.isShared(state)
                ? Math.max(Math.min(floor, MOST_HOLDING), ROUNDING * stiffness[state])
                : 0;
    }

    private Dense factorWithPenalties() {
        Dense gain = schur.copy();
        for (int l = 0; l < places.length; l++) {
            for (int j = 0; j < places[l].length; j++) {
                for (int i = 0; i < places[l].length; i++) {
                    gain.add(places[l][i], places[l][j], penalty[l].get(i, j));
                }
            }
        }
        return gain.cholesky(area::noteShift);
    }

    /** The first half of a penalty update: fills the outboxes. */
    void sendSchurComplements() {
        Dense lower = factorWithPenalties();
        for (int l = 0; l < places.length; l++) {
            int n = places[l].length;
            Dense half = spread(Dense.identity(n, 1), l, new Dense(n, size)).divide(lower, true);
            Dense schurOnLink =
                    Dense.identity(n, 1).solve(half.times(half.transposed()).cholesky(area::noteShift));
            Dense message = new Dense(n, n);
            for (int j = 0; j < n; j++) {
                message.add(
                        j,
                        j,
                        Math.max(floor, ROUNDING * stiffness[area.links.get(l).states()[j]]));
                for (int i = 0; i < n; i++) {
                    message.add(
                            i,
                            j,
                            (schurOnLink.get(i, j) + schurOnLink.get(j, i)) / 2 - (1 - DOUBT) * penalty[l].get(i, j));
                }
            }
            area.outbox[l] = message.values();
        }
    }

    /** The second half, once every message has arrived. */
    void accept() {
        for (int l = 0; l < places.length; l++) {
            int n = places[l].length;
            sent[l] = new Dense(n, n, area.outbox[l]);
            penalty[l] = new Dense(n, n, area.inbox[l]);
        }
    }

    /** Readies the exchanges. */
    void finish() {
        whole = factorWithPenalties();
        for (int l = 0; l < places.length; l++) {
            Dense both = penalty[l].copy();
            Doubles.addScaled(1, sent[l].values(), both.values());
            root[l] = both.cholesky(area::noteShift);
            rootTransposed[l] = root[l].transposed();
        }
        variance = 0;
        for (int l = 0; l < places.length; l++) {
            int n = places[l].length;
            Dense covariance = Dense.identity(n, 1).solve(root[l]);
            for (int i = 0; i < n; i++) {
                variance =
                        Math.max(variance, area.undetermined[area.links.get(l).states()[i]] ? 0 : covariance.get(i, i));
            }
        }
    }

    /** Adds a link's columns to the boundary's. */
    Dense spread(Dense onLink, int link, Dense onBoundary) {
        for (int j = 0; j < onLink.columns(); j++) {
            for (int i = 0; i < onLink.rows(); i++) {
                onBoundary.add(i, places[link][j], onLink.get(i, j));
            }
        }
        return onBoundary;
    }
}
