import com.amazon.randomcutforest.RandomCutForest;
import com.amazon.randomcutforest.config.TransformMethod;
import com.amazon.randomcutforest.parkservices.ThresholdedRandomCutForest;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.DoubleBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;

/** Random Cut Forest under the protocol of ../peers.mjs: with its defaults, or with -Dthresholded=true. */
public class RandomCutForestPeer {
  static final int WARM_UP_ROWS = 5000;
  static final int SHINGLE = 8;

  public static void main(String[] args) throws Exception {
    int columns = Integer.parseInt(args[1]);
    DoubleBuffer values =
        ByteBuffer.wrap(Files.readAllBytes(Path.of(args[0]))).order(ByteOrder.nativeOrder()).asDoubleBuffer();
    double[][] rows = new double[values.remaining() / columns][columns];
    for (double[] row : rows) values.get(row);

    score(Arrays.copyOf(rows, Math.min(rows.length, WARM_UP_ROWS)));
    Duration start = cpuTime();
    double[] scores = score(rows);
    System.out.println(cpuTime().minus(start).toNanos() / 1e9);

    ByteBuffer bytes = ByteBuffer.allocate(Double.BYTES * scores.length).order(ByteOrder.nativeOrder());
    bytes.asDoubleBuffer().put(scores);
    Files.write(Path.of(args[2]), bytes.array());
  }

  static double[] score(double[][] rows) {
    return Boolean.getBoolean("thresholded") ? thresholded(rows) : plain(rows);
  }

  /** As OpenSearch sets it up. */
  static double[] thresholded(double[][] rows) {
    ThresholdedRandomCutForest forest =
        ThresholdedRandomCutForest.builder()
            .dimensions(SHINGLE * rows[0].length)
            .shingleSize(SHINGLE)
            .internalShinglingEnabled(true)
            .numberOfTrees(50)
            .transformMethod(TransformMethod.NORMALIZE)
            .alertOnce(true)
            .randomSeed(1)
            .build();
    double[] scores = new double[rows.length];
    for (int i = 0; i < rows.length; i++) scores[i] = forest.process(rows[i], i).getRCFScore();
    return scores;
  }

  static double[] plain(double[][] rows) {
    RandomCutForest forest = RandomCutForest.builder().dimensions(rows[0].length).randomSeed(1).build();
    double[] scores = new double[rows.length];
    for (int i = 0; i < rows.length; i++) {
      scores[i] = forest.getAnomalyScore(rows[i]);
      forest.update(rows[i]);
    }
    return scores;
  }

  static Duration cpuTime() {
    return ProcessHandle.current().info().totalCpuDuration().orElseThrow();
  }
}
