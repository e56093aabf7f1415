import java.util.Map;
import java.util.ServiceLoader;
import java.util.concurrent.atomic.AtomicInteger;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.ServiceRegistration;
import org.osgi.framework.launch.Framework;
import org.osgi.framework.launch.FrameworkFactory;

/** Arguments: storage folder, size, warm-up rounds, measured rounds, then the bundles, the graph's last. */
public class FelixDriver {
  public static void main(String[] args) throws Exception {
    int size = Integer.parseInt(args[1]);
    Framework framework = ServiceLoader.load(FrameworkFactory.class).iterator().next()
        .newFramework(Map.of("org.osgi.framework.storage", args[0]));
    framework.start();
    BundleContext context = framework.getBundleContext();
    Bundle graph = null;
    for (int at = 4; at < args.length; at++) graph = context.installBundle("file:" + args[at]);
    for (Bundle bundle : context.getBundles()) bundle.start();

    Class<?> root = graph.loadClass("graph.Root");
    AtomicInteger active = (AtomicInteger) root.getField("ACTIVE").get(null);
    for (int round = -Integer.parseInt(args[2]); round < Integer.parseInt(args[3]); round++) {
      long start = System.nanoTime();
      ServiceRegistration<?> provider = provide(context, root, active, size);
      long wired = System.nanoTime();
      withdraw(provider, active);
      provider = provide(context, root, active, size);
      long swapped = System.nanoTime();
      withdraw(provider, active);
      if (round >= 0) System.out.println("round " + (wired - start) + " " + (swapped - wired));
    }
    System.exit(0);
  }

  private static ServiceRegistration<?> provide(BundleContext context, Class<?> root, AtomicInteger active, int size)
      throws Exception {
    ServiceRegistration<?> provider = context.registerService("graph.S0", root.getConstructor().newInstance(), null);
    expect(active, size);
    return provider;
  }

  private static void withdraw(ServiceRegistration<?> provider, AtomicInteger active) {
    provider.unregister();
    expect(active, 0);
  }

  private static void expect(AtomicInteger active, int wanted) {
    if (active.get() == wanted) return;
    System.err.println(active.get() + " components are active, not " + wanted);
    System.exit(1);
  }
}
