package dev.tieline.io.internal.frames;

import dev.tieline.io.Frame;
import dev.tieline.io.internal.text.Source;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.ClosedByInterruptException;
import java.nio.channels.FileChannel;
import java.nio.channels.ReadableByteChannel;
import java.nio.file.Files;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Queue;
import java.util.concurrent.CancellationException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Frames from a NumPy array, in either order, without holding it in memory. */
final class NpyReader implements FrameReader {
    /** Bytes of frames to gather at a time from an array that is stored by columns. */
    private static final int BLOCK = 1 << 25;

    private final Source source;
    private final NpyHeader header;
    private final int meters;
    private final ReadableByteChannel channel;
    private final Queue<double[]> block = new ArrayDeque<>();
    private final ByteBuffer buffer;
    private final int blockFrames;
    private long frame;

    private NpyReader(Source source, NpyHeader header, int meters, ReadableByteChannel channel) {
        this.source = source;
        this.header = header;
        this.meters = meters;
        this.channel = channel;
        blockFrames = (int) Math.max(1, Math.min(Math.min(header.frames(), 4096), BLOCK / Double.BYTES / meters));
        buffer = ByteBuffer.allocateDirect(header.size() * (header.byColumns() ? blockFrames : meters))
                .order(header.order());
    }

    static boolean recognises(Source source) {
        return Arrays.equals(source.peek(NpyHeader.MAGIC.length), NpyHeader.MAGIC);
    }

    static FrameReader open(Source source, int meters) {
        try {
            NpyHeader header;
            try (InputStream in = source.bytes()) {
                header = NpyHeader.read(source, in, meters);
            }
            double declared = header.length() + (double) header.frames() * meters * header.size();
            if (source.isPacked()) {
                source.checkUnpacked((long) declared);
                if (header.byColumns()) {
                    throw source.error(
                            0, "an array in Fortran order cannot be streamed while it is packed", "Unpack it first");
                }
                InputStream in = source.bytes();
                in.skipNBytes(header.length());
                return new NpyReader(source, header, meters, Channels.newChannel(in));
            }
            long size = Files.size(source.file);
            if (size != declared) {
                throw source.error(
                        0,
                        "the header declares " + header.frames() + " frames in " + (long) declared
                                + " bytes, but the file has " + size + (size < declared ? ": it is truncated" : ""),
                        "Copy or save it again, as one array");
            }
            return new NpyReader(
                    source, header, meters, FileChannel.open(source.file).position(header.length()));
        } catch (IOException e) {
            throw source.error(e);
        }
    }

    @Override
    public @Nullable Frame read(Supplier<double[]> arrays) {
        if (frame == header.frames()) {
            return null;
        }
        try {
            double[] readings = header.byColumns() ? fromBlock() : fill(arrays.get());
            return new Frame(Long.toString(frame++), readings);
        } catch (ClosedByInterruptException e) {
            throw new CancellationException("reading was interrupted");
        } catch (IOException e) {
            throw source.error(e);
        }
    }

    private double[] fromBlock() throws IOException {
        if (block.isEmpty()) {
            double[][] frames = new double[(int) Math.min(blockFrames, header.frames() - frame)][meters];
            for (int i = 0; i < meters; i++) {
                ((FileChannel) channel).position(header.length() + (i * header.frames() + frame) * header.size());
                double[] column = fill(new double[frames.length]);
                for (int k = 0; k < frames.length; k++) {
                    frames[k][i] = column[k];
                }
            }
            block.addAll(Arrays.asList(frames));
        }
        return block.remove();
    }

    private double[] fill(double[] values) throws IOException {
        buffer.clear().limit(values.length * header.size());
        while (buffer.hasRemaining()) {
            if (channel.read(buffer) < 0) {
                throw new EOFException();
            }
        }

        if (header.size() == Double.BYTES) {
            buffer.flip().asDoubleBuffer().get(values);
        } else {
            Arrays.setAll(values, i -> buffer.getFloat(i * Float.BYTES));
        }
        return values;
    }

    @Override
    public boolean numbersFrames() {
        return true;
    }

    @Override
    public double progress() {
        return (double) frame / Math.max(1, header.frames());
    }

    @Override
    public void close() {
        try {
            channel.close();
        } catch (IOException e) {
            throw source.error(e);
        }
    }
}
