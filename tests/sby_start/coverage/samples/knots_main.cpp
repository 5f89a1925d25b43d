// Drives `knots` as the root, as cocotb does. Usage: CYCLES FILE, and any third word to count each instance apart.
#include <cstdlib>

#include "Vknots.h"
#include "verilated_cov.h"

int main(int argc, char** argv) {
    Vknots top("");
    auto change = [&](auto& input, int value) { input = value, top.eval(); };
    top.rst_n = 1, top.eval();
    change(top.rst_n, 0), change(top.clk, 1);
    for (int cycle = 0; cycle < std::atoi(argv[1]); cycle++) {
        change(top.clk, 0), change(top.rst_n, std::rand() % 16 != 0);
        change(top.a, std::rand() % 2), change(top.b, std::rand() % 2), change(top.s, std::rand() % 8);
        change(top.clk, 1);
    }
    top.contextp()->coveragep()->forcePerInstance(argc > 3);
    top.contextp()->coveragep()->write(argv[2]);
}
