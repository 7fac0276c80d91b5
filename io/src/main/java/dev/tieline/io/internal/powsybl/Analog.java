package dev.tieline.io.internal.powsybl;

import com.powsybl.iidm.network.Connectable;
import com.powsybl.iidm.network.Terminal;
import com.powsybl.iidm.network.extensions.Measurement;
import dev.tieline.grid.MeterType;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A measurement that a grid file holds, in kV, degrees, A, MW or Mvar. Power counts from the bus into the equipment.
 *
 * @param type null if it is none that we estimate from
 * @param terminal null if the file does not say where it stands
 * @param value NaN if it is missing or not valid
 * @param sigma NaN if the file gives none
 */
record Analog(String id, @Nullable MeterType type, @Nullable Terminal terminal, double value, double sigma) {
    /** Those of IIDM's measurement extensions. */
    static Stream<Analog> of(com.powsybl.iidm.network.Network source) {
        List<Analog> all = new ArrayList<>();
        for (Connectable<?> equipment : source.getConnectables()) {
            if (equipment.getExtensionByName("measurements")
                    instanceof com.powsybl.iidm.network.extensions.Measurements<?> attached) {
                attached.getMeasurements().forEach(measurement -> all.add(of(equipment, measurement)));
            }
        }
        return all.stream();
    }

    private static Analog of(Connectable<?> equipment, Measurement measurement) {
        MeterType type =
                switch (measurement.getType()) {
                    case ACTIVE_POWER -> MeterType.P;
                    case REACTIVE_POWER -> MeterType.Q;
                    case VOLTAGE -> MeterType.VM;
                    case ANGLE -> MeterType.VA;
                    case CURRENT -> MeterType.IM;
                    default -> null;
                };
        int side = measurement.getSide() == null ? 0 : measurement.getSide().getNum();
        List<? extends Terminal> terminals = equipment.getTerminals();
        return new Analog(
                Objects.requireNonNullElse(
                        measurement.getId(),
                        equipment.getId() + "_" + measurement.getType().name().toLowerCase(Locale.ROOT)
                                + (side > 0 ? "_" + side : "")),
                type,
                terminals.size() == 1 ? terminals.get(0) : side > 0 ? terminals.get(side - 1) : null,
                measurement.isValid() ? measurement.getValue() : Double.NaN,
                measurement.getStandardDeviation());
    }
}
