package dev.tieline.io.internal.powsybl;

import com.powsybl.iidm.network.Connectable;
import com.powsybl.iidm.network.ThreeWindingsTransformer;
import com.powsybl.iidm.network.TwoWindingsTransformer;
import com.powsybl.iidm.network.extensions.ThreeWindingsTransformerPhaseAngleClock;
import com.powsybl.iidm.network.extensions.TwoWindingsTransformerPhaseAngleClock;
import dev.tieline.grid.internal.network.Quantities;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;

/**
 * The phase shifts of transformers' vector groups. Most power flows leave them out, and so do their files' angles; so one is
 * applied where the solved angles show it.
 */
final class VectorGroups {
    private static final double HOUR = 30;

    /** The transformers whose group is not applied. */
    final Set<String> unapplied = new LinkedHashSet<>();

    /** CGMES's clock number of each winding, by transformer. */
    private final Map<String, int[]> clocks;

    VectorGroups(Map<String, int[]> clocks) {
        this.clocks = clocks;
    }

    /** The hours by which a transformer's second or third winding, counted from 0, lags its first. */
    int hours(Connectable<?> transformer, int winding) {
        if (transformer instanceof TwoWindingsTransformer two) {
            TwoWindingsTransformerPhaseAngleClock clock = two.getExtension(TwoWindingsTransformerPhaseAngleClock.class);
            if (clock != null) {
                return clock.getPhaseAngleClock();
            }
        } else if (transformer instanceof ThreeWindingsTransformer three) {
            ThreeWindingsTransformerPhaseAngleClock clock =
                    three.getExtension(ThreeWindingsTransformerPhaseAngleClock.class);
            if (clock != null) {
                return winding == 1 ? clock.getPhaseAngleClockLeg2() : clock.getPhaseAngleClockLeg3();
            }
        }
        int[] given = clocks.getOrDefault(transformer.getId(), new int[3]);
        return given[winding] - given[0];
    }

    /** The degrees by which that winding is to lag, given by how many it does in the solved state beyond its taps; NaN if there is none. */
    double lag(Connectable<?> transformer, int winding, double solved) {
        double group = HOUR * hours(transformer, winding);
        double best = 0;
        for (double lag : new double[] {group, -group}) {
            best = Math.abs(Quantities.wrap(solved - lag)) < Math.abs(Quantities.wrap(solved - best)) ? lag : best;
        }
        if (best == 0 && group % 360 != 0) {
            unapplied.add(transformer.getNameOrId());
        }
        return best;
    }
}
