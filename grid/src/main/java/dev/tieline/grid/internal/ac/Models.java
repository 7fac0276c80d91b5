package dev.tieline.grid.internal.ac;

import dev.tieline.estimator.Method;
import dev.tieline.grid.internal.model.DcModel;
import dev.tieline.grid.internal.model.GridModel;
import dev.tieline.grid.internal.model.Metering;
import dev.tieline.grid.internal.model.ModelOptions;
import dev.tieline.grid.internal.model.PhasorModel;
import dev.tieline.grid.internal.model.PhasorRows;
import dev.tieline.grid.internal.model.SolverContext;
import dev.tieline.grid.internal.network.Surroundings;

/** Chooses the equations that fit the meters. */
public final class Models {
    private Models() {}

    /** The DC model if it is asked for; else the linear one if all meters are rectangular parts, or the nonlinear one. */
    public static GridModel of(Metering metering, ModelOptions options, SolverContext context, boolean dc) {
        boolean plain = options.limits().isEmpty() && options.correlations().isEmpty();
        if (dc && !plain) {
            throw new IllegalArgumentException("the DC model takes no voltage limits and no correlated errors");
        }
        boolean fixedTaps = metering.topology.freeTaps.isEmpty();
        if (dc && !fixedTaps) {
            throw new IllegalArgumentException("the DC model cannot estimate a tap or a shift: give it no sigma");
        }
        if (dc) {
            return DcModel.of(metering.forDc(options), context);
        }
        Surroundings others = metering.topology.surroundings;
        boolean phasors =
                !others.any(!(plain && options.pseudo() == 0 && PhasorRows.fit(metering, options.exactPolar())));
        // A robust method factors each frame's gain in any case, so only least squares has a cached factor to lose by
        // amendments.
        boolean cached = options.breakers() == null
                || context.areas() != null
                || context.settings().method() == Method.WLS;
        if (phasors && cached && fixedTaps && !others.any(PhasorRows.hasPolar(metering))) {
            return PhasorModel.of(metering.forPhasors(options), context);
        }
        return AcModel.of(phasors ? metering.forPhasors(options) : metering.forAc(options), options, context, phasors);
    }
}
