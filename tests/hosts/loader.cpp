// Loads the plugin that its argument names, uses it on a thread, and unloads it. Then it does all that would call into
// code that the plugin has left registered: it ends that thread, uses libevent, forks, and waits.
#include <dlfcn.h>
#include <event2/event.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <thread>

namespace {

bool use_and_unload(const char* path) {
    void* plugin = dlopen(path, RTLD_NOW);
    if (plugin == nullptr) return false;
    const bool worked = reinterpret_cast<bool (*)()>(dlsym(plugin, "use_teseo"))();
    return dlclose(plugin) == 0 && worked && dlopen(path, RTLD_NOW | RTLD_NOLOAD) == nullptr;
}

}  // namespace

int main(int argc, char** argv) {
    alarm(120);
    bool worked = argc == 2;
    for (int round = 0; round < 2 && worked; ++round) {
        std::thread([&] { worked = use_and_unload(argv[1]); }).join();
        event_base_free(event_base_new());
        if (fork() == 0) _exit(0);
        wait(nullptr);
        std::this_thread::sleep_for(std::chrono::milliseconds(300));
    }
    return worked ? 0 : 1;
}
