package dev.tieline.io.internal.powsybl;

import com.powsybl.ieeecdf.model.IeeeCdfBranch;
import com.powsybl.ieeecdf.model.IeeeCdfBus;
import com.powsybl.ieeecdf.model.IeeeCdfModel;
import com.powsybl.ieeecdf.model.IeeeCdfReader;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Network;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;

/** The IEEE test grids of the University of Washington's archive, which PowSyBl ships, numbered as in their files. */
public final class IeeeGrids {
    private IeeeGrids() {}

    public static Network load(String name) {
        IeeeCdfModel model;
        try (BufferedReader reader = new BufferedReader(new InputStreamReader(
                IeeeCdfModel.class.getResourceAsStream("/" + name + "cdf.txt"), StandardCharsets.US_ASCII))) {
            model = new IeeeCdfReader().read(reader);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        double baseMva = model.getTitle().getMvaBase();
        List<Integer> numbers =
                model.getBuses().stream().map(IeeeCdfBus::getNumber).toList();
        List<Branch> branches = new ArrayList<>();
        for (IeeeCdfBranch b : model.getBranches()) {
            branches.add(Branch.line(
                            Integer.toString(branches.size() + 1),
                            numbers.indexOf(b.getTapBusNumber()),
                            numbers.indexOf(b.getzBusNumber()),
                            b.getResistance(),
                            b.getReactance(),
                            b.getChargingSusceptance())
                    .withTap(b.getFinalTurnsRatio() == 0 ? 1 : b.getFinalTurnsRatio(), b.getFinalAngle()));
        }
        return Network.of(
                baseMva, model.getBuses().stream().map(bus -> bus(bus, baseMva)).toList(), branches);
    }

    private static Bus bus(IeeeCdfBus b, double baseMva) {
        Complex injection = new Complex(
                b.getActiveGeneration() - b.getActiveLoad(), b.getReactiveGeneration() - b.getReactiveLoad());
        Bus.Kind kind =
                switch (b.getType()) {
                    case HOLD_VOLTAGE_AND_ANGLE -> Bus.Kind.REFERENCE;
                    case HOLD_VOLTAGE_WITHIN_VAR_LIMITS -> Bus.Kind.GENERATOR;
                    default -> injection.abs() == 0 ? Bus.Kind.PASSIVE : Bus.Kind.LOAD;
                };
        return Bus.of(Integer.toString(b.getNumber()), b.getBaseVoltage())
                .withKind(kind)
                .withOperatingPoint(Complex.polar(b.getFinalVoltage(), b.getFinalAngle()), injection.times(1 / baseMva))
                .withShunt(new Complex(b.getShuntConductance(), b.getShuntSusceptance()))
                .withArea(Integer.toString(b.getAreaNumber()), Integer.toString(b.getLossZoneNumber()));
    }
}
