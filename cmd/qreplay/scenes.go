package main

// sceneHelp describes each of the simulator's presets, for the help of simulate.
const sceneHelp = `Scenes:
  transmon        50,000 shots a state of 250 int16 I/Q samples, 8 ns apart. T1 15 µs, SNR 400,
                  κ/2π 2.8 MHz, χ/2π 1.2 MHz, detuning 0.2 MHz, delay 80 ns, 1% thermal,
                  0.3% failed pulses, 1000 upward jumps a second. The rest change it.
  ideal           the detector of Gambetta et al.: instant, white noise, perfect preparation, SNR 10
  noisy-amp       slow noise, and a Q that is noisier than I and correlated with it
  heterodyne      one real channel on a 62.1 MHz carrier: 2048 12-bit codes, 1 ns apart
  hot             15% thermal, with the upward rate that keeps it so
  qutrit          three prepared states
  leakage         10% of excited preparations go to a third level
  multiplexed     three unlike qubits on one line, prepared at random
  heralded        the sequence h,g,h,e, with 5% thermal
  sweep           eight drive amplitudes, with leakage at the higher ones
  integrated      one complex number a shot
  drift           the phase turns by 0.6 rad over the run
  many-jumps      records of three T1, with frequent upward jumps
  ionizing        the drive leaks the qubit at any time, and it returns
  spin-blip       a charge sensor sees the dot empty and refill
  driven-decay    T1 is 5 µs under the drive and 50 µs without it
  shaped-pulse    a kick, a plateau and a clearing step
  noisy-excited   30% more noise in the excited state
  bursts          10% of shots have four samples of tenfold noise
  low-pass        the digitizer passes only 8 MHz
  photon-counts   Poisson counts in 40 bins
  phase-noise     each shot has its own phase and gain
  trigger-jitter  on a carrier, 25% of shots come one sample late
  free-phase      a random carrier phase, with a reference tone in channel 1
  t1-fluctuates   each stretch of 250 shots has a T1 of 3 or 20 µs`
