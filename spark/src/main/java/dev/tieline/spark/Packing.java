package dev.tieline.spark;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Control;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.grid.TapChanger;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;

/** A network and its meters as bytes, for a broadcast. They live as long as one job, so the form has no version. */
final class Packing {
    private Packing() {}

    record Unpacked(Network network, List<Meter> meters, List<Control> controls) {}

    static byte[] pack(Network network, List<Meter> meters, List<Control> controls) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (DataOutputStream out = new DataOutputStream(bytes)) {
            out.writeInt(network.buses().size());
            for (Bus bus : network.buses()) {
                write(
                        out,
                        bus.id(),
                        bus.baseKv(),
                        bus.kind().name(),
                        bus.voltage(),
                        bus.injection(),
                        bus.shunt(),
                        bus.area(),
                        bus.zone(),
                        bus.vmMin(),
                        bus.vmMax());
            }
            out.writeInt(network.branches().size());
            for (Branch branch : network.branches()) {
                write(out, branch);
            }
            write(out, network.baseMva(), meters.size());
            for (Meter meter : meters) {
                write(
                        out,
                        meter.id(),
                        meter.type().name(),
                        meter.bus(),
                        meter.branch(),
                        meter.sigma(),
                        meter.isLocalAngle() ? 1 : 0);
            }
            out.writeInt(controls.size());
            for (Control control : controls) {
                write(out, control.id(), control.kind().name(), control.element());
                out.writeDouble(control.sigma());
            }
            List<TapChanger> changers = controls.stream()
                    .filter(control ->
                            control.kind() == Control.Kind.TAP_STEP || control.kind() == Control.Kind.SHIFT_STEP)
                    .flatMap(control ->
                            network.tapChanger(control.element(), control.kind() == Control.Kind.SHIFT_STEP).stream())
                    .toList();
            out.writeInt(changers.size());
            for (TapChanger changer : changers) {
                write(
                        out,
                        changer.branch(),
                        changer.shifts() ? 1 : 0,
                        changer.lowest(),
                        changer.steps().size());
                write(out, changer.steps().toArray());
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return bytes.toByteArray();
    }

    private static void write(DataOutputStream out, Object... fields) throws IOException {
        for (Object field : fields) {
            if (field instanceof String text) {
                out.writeUTF(text);
            } else if (field instanceof Integer whole) {
                out.writeInt(whole);
            } else if (field instanceof Branch b) {
                write(
                        out,
                        b.id(),
                        b.from(),
                        b.to(),
                        b.impedance(),
                        b.fromShunt(),
                        b.toShunt(),
                        b.tap(),
                        b.inService() ? 1 : 0);
            } else if (field instanceof Complex complex) {
                write(out, complex.re(), complex.im());
            } else {
                out.writeDouble((Double) field);
            }
        }
    }

    static Unpacked unpack(byte[] bytes) {
        try (DataInputStream in = new DataInputStream(new ByteArrayInputStream(bytes))) {
            List<Bus> buses = new ArrayList<>();
            for (int left = in.readInt(); left > 0; left--) {
                buses.add(new Bus(
                        in.readUTF(),
                        in.readDouble(),
                        Bus.Kind.valueOf(in.readUTF()),
                        complex(in),
                        complex(in),
                        complex(in),
                        in.readUTF(),
                        in.readUTF(),
                        in.readDouble(),
                        in.readDouble()));
            }
            List<Branch> branches = branches(in);
            Network network = Network.of(in.readDouble(), buses, branches);
            List<Meter> meters = new ArrayList<>();
            for (int left = in.readInt(); left > 0; left--) {
                meters.add(new Meter(
                                in.readUTF(),
                                MeterType.valueOf(in.readUTF()),
                                in.readInt(),
                                in.readInt(),
                                in.readDouble())
                        .withLocalAngle(in.readInt() == 1));
            }
            List<Control> controls = new ArrayList<>();
            for (int left = in.readInt(); left > 0; left--) {
                controls.add(Control.of(in.readUTF(), Control.Kind.valueOf(in.readUTF()), in.readInt())
                        .withSigma(in.readDouble()));
            }
            List<TapChanger> changers = new ArrayList<>();
            for (int left = in.readInt(); left > 0; left--) {
                changers.add(new TapChanger(in.readInt(), in.readInt() == 1, in.readInt(), branches(in)));
            }
            return new Unpacked(network.withTapChangers(changers), meters, controls);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static List<Branch> branches(DataInputStream in) throws IOException {
        List<Branch> branches = new ArrayList<>();
        for (int left = in.readInt(); left > 0; left--) {
            branches.add(new Branch(
                    in.readUTF(),
                    in.readInt(),
                    in.readInt(),
                    complex(in),
                    complex(in),
                    complex(in),
                    complex(in),
                    in.readInt() == 1));
        }
        return branches;
    }

    private static Complex complex(DataInputStream in) throws IOException {
        return new Complex(in.readDouble(), in.readDouble());
    }
}
