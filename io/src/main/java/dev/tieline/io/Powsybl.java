package dev.tieline.io;

import com.powsybl.iidm.network.Network;
import dev.tieline.estimator.Status;
import dev.tieline.grid.Complex;
import dev.tieline.grid.GridEstimate;
import dev.tieline.io.internal.powsybl.PowsyblConversion;

/**
 * Estimation for a PowSyBl network, in its working variant.
 *
 * <p>Buses and switches are those of the bus-breaker view, with PowSyBl's ids. A three-winding transformer T becomes the
 * bus T and the branches T_leg1 to T_leg3, and a dangling line D the branch D and the bus D. Voltages are per unit of the
 * nominal ones, on 100 MVA.
 */
public final class Powsybl {
    private Powsybl() {}

    /**
     * The network as it is now: with its switches, and with taps and shunt sections where a power flow left them, or else where
     * they are set. Warnings are logged as by {@link ReadOptions#defaults}.
     *
     * @throws IllegalArgumentException if a tap position or a count of sections is not known
     */
    public static dev.tieline.grid.Network convert(Network network) {
        return PowsyblConversion.convert(network, ReadOptions.defaults().warnings())
                .network();
    }

    /**
     * The measurements in a network: those of its measurement extensions, and CGMES's analog values if it was imported with
     * {@code iidm.import.cgmes.store-cgmes-model-as-network-extension}. Power counts from the bus into the equipment, and one
     * that is not valid is missing. Without a standard deviation, a voltage gets 0.004 pu, a power or a current 0.01 pu, and an angle
     * 0.1 degrees. The meters of a bus's loads and machines become one of its injection, if each has one.
     *
     * @param converted what {@link #convert} returned
     * @param options where the warnings go that name what is left out
     */
    public static Measurements measurements(Network network, dev.tieline.grid.Network converted, ReadOptions options) {
        return new Measurements(PowsyblConversion.meters(network, converted, options.warnings()));
    }

    /**
     * Sets each bus's voltage and angle to an estimate's, and to NaN where it has none.
     *
     * @param converted what {@link #convert} returned, and the estimate was made with
     * @throws IllegalArgumentException if the estimate did not converge, or the network has other buses by now
     */
    public static void writeBack(GridEstimate estimate, dev.tieline.grid.Network converted, Network network) {
        if (estimate.status() == Status.NOT_CONVERGED) {
            throw new IllegalArgumentException("an estimate that did not converge is not written back");
        }
        if (network.getBusBreakerView()
                .getBusStream()
                .anyMatch(bus -> converted.busIndex(bus.getId().strip()) < 0)) {
            throw new IllegalArgumentException(
                    "the network has buses that it lacked when it was converted: convert it again");
        }
        network.getBusBreakerView().getBuses().forEach(bus -> {
            Complex voltage = estimate.voltage(converted.busIndex(bus.getId().strip()));
            bus.setV(voltage.abs() * bus.getVoltageLevel().getNominalV()).setAngle(voltage.degrees());
        });
    }
}
