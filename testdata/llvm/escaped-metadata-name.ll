; This is the metadata called "7".
!\37 = !{}
